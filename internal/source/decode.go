package source

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"
)

var newlines = strings.NewReplacer("\r\n", "\n", "\r", "\n")

func decode(data []byte) string {
	if enc := legacyEncoding(data); enc != nil {
		// These decoders never fail: they write U+FFFD, which the readers reject.
		data, _ = enc.NewDecoder().Bytes(data)
	}
	text := strings.ToValidUTF8(string(data), "\uFFFD")
	return norm.NFC.String(newlines.Replace(strings.TrimPrefix(text, "\uFEFF")))
}

// legacyEncoding returns the encoding of data, or nil for UTF-8.
func legacyEncoding(data []byte) encoding.Encoding {
	hasZeroAt := func(i int) bool { return len(data) >= 2 && data[i] == 0 && data[1-i] != 0 }
	switch {
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}), hasZeroAt(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}), hasZeroAt(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case utf8.Valid(data), hasMultibyteCharacter(data):
		// Damaged UTF-8 stays UTF-8, so that its sound characters keep their meaning.
		return nil
	}
	return charmap.Windows1252
}

func hasMultibyteCharacter(data []byte) bool {
	for len(data) > 0 {
		_, size := utf8.DecodeRune(data)
		if size > 1 {
			return true
		}
		data = data[size:]
	}
	return false
}
