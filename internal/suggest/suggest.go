// Package suggest finds the name that a user probably meant.
package suggest

import "strings"

// longestName bounds the quadratic comparison; nobody mistypes longer names.
const longestName = 100

// Nearest returns the candidate that name is most likely a slip for, and
// whether any is close enough. Ties go to the first in alphabetical order.
func Nearest(name string, candidates []string) (string, bool) {
	typed := []rune(strings.ToLower(name))
	if len(typed) > longestName {
		return "", false
	}
	best, bestDistance := "", (len(typed)+1)/3+1
	for _, candidate := range candidates {
		if candidate == name || len(candidate) > 4*longestName {
			continue
		}
		d := distance(typed, []rune(strings.ToLower(candidate)))
		if d < bestDistance || d == bestDistance && candidate < best {
			best, bestDistance = candidate, d
		}
	}
	return best, best != ""
}

// distance counts insertions, deletions, changes and swaps of neighbours.
func distance(a, b []rune) int {
	older, previous, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, previous, row = previous, row, older
		row[0] = i + 1
		for j := range b {
			change := previous[j]
			if a[i] != b[j] {
				change++
			}
			row[j+1] = min(change, previous[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
