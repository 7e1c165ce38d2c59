package compiler

import (
	"cmp"
	"regexp"
	"strings"
)

var (
	labelWord    = regexp.MustCompile(`([A-Za-z]+)([1-9]?)|[^\s*-]`)
	labelSynonym = strings.NewReplacer("mho", "S", "siemens", "S", "microns", "um", "micron", "um", "sec", "s", "millivolt", "mV")
)

// arblangUnit respells a unit of NMODL, such as "mho/cm2" or "/mM-ms", where all
// that follows a slash divides. It returns "" if there is more to it than words and powers.
func arblangUnit(label string) string {
	var factors []string
	sign := ""
	for i, word := range labelWord.FindAllStringSubmatch(label, -1) {
		switch {
		case word[1] != "" && word[2] == "" && sign == "":
			factors = append(factors, labelSynonym.Replace(word[1]))
		case word[1] != "":
			factors = append(factors, labelSynonym.Replace(word[1])+"^"+sign+cmp.Or(word[2], "1"))
		case word[0] == "/":
			sign = "-"
		case word[0] != "1" || i > 0:
			return ""
		}
	}
	return strings.Join(factors, " ")
}
