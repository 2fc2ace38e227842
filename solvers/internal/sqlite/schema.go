package sqlite

import (
	"regexp"
	"slices"
	"strings"
)

// token matches a comment, a quoted name or text, a word or any other character.
var token = regexp.MustCompile(`(?s)--[^\n]*|/\*.*?\*/|"(?:[^"]|"")*"|'(?:[^']|'')*'|` + "`[^`]*`" + `|\[[^\]]*\]|[\pL\pN_$]+|\S`)

var constraintWords = []string{"CONSTRAINT", "PRIMARY", "UNIQUE", "CHECK", "FOREIGN"}

// parseColumns reads the names from a CREATE TABLE statement, and the position of an INTEGER PRIMARY KEY or −1.
func parseColumns(statement string) (names []string, rowID int) {
	rowID = -1
	for _, definition := range definitions(statement) {
		if len(definition) == 0 || slices.Contains(constraintWords, strings.ToUpper(definition[0])) {
			continue
		}
		rest := strings.ToUpper(strings.Join(definition[1:], " "))
		if strings.HasPrefix(rest, "INTEGER ") && strings.Contains(rest, "PRIMARY KEY") {
			rowID = len(names)
		}
		names = append(names, unquote(definition[0]))
	}
	return names, rowID
}

// definitions returns the tokens of each item between a statement's outer brackets, without those in inner ones.
func definitions(statement string) [][]string {
	var items [][]string
	depth := 0
	for _, word := range token.FindAllString(statement, -1) {
		switch {
		case strings.HasPrefix(word, "--"), strings.HasPrefix(word, "/*"):
		case word == "(":
			depth++
			if items == nil {
				items = [][]string{nil}
			}
		case word == ")":
			depth--
		case depth != 1:
		case word == ",":
			items = append(items, nil)
		default:
			items[len(items)-1] = append(items[len(items)-1], word)
		}
	}
	return items
}

func unquote(name string) string {
	if len(name) < 2 || !strings.Contains("\"'`[", name[:1]) {
		return name
	}
	return strings.ReplaceAll(name[1:len(name)-1], name[:1]+name[:1], name[:1])
}
