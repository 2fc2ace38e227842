// Package mergepatch applies JSON merge patches (RFC 7396). It copies the text of all that a patch leaves alone, so
// that numbers keep their digits, members their order, and values their attachments.
package mergepatch

import "github.com/locus-solver/locus/solvers/internal/input"

// change is one member of a patch. A value that is null or absent removes the member.
type change struct {
	name  string
	value input.Value
}

// Member returns the target with a patch applied to one of its members: the result of the patch {name: patch}.
func Member(target input.Value, name string, patch input.Value) *input.Document {
	const punctuation = len(`{"":,}`)
	text := input.NewBuilder(len(target.Raw()) + len(name) + len(patch.Raw()) + punctuation)
	writeObject(text, target, []change{{name: name, value: patch}})
	return text.Document()
}

// Without returns the target without one of its members.
func Without(target input.Value, name string) *input.Document {
	return Member(target, name, input.Value{})
}

// write writes the target as the patch leaves it.
func write(text input.Builder, target, patch input.Value) {
	if patch.Kind() != input.Object {
		text.Copy(patch)
		return
	}
	var changes []change
	for name, value := range patch.Members() {
		changes = append(changes, change{name: string(name), value: value})
	}
	writeObject(text, target, changes)
}

// writeObject writes the target's members, changed, and then the new ones. A target that is no object has no members.
// If a name has several changes, the last one holds.
func writeObject(text input.Builder, target input.Value, changes []change) {
	pending := map[string]input.Value{}
	for _, c := range changes {
		pending[c.name] = c.value
	}
	apply := func(name string, member input.Value) {
		patch := pending[name]
		delete(pending, name)
		if patch.Given() {
			text.Name(name)
			write(text, member, patch)
		}
	}
	text.Object(func() {
		for name, member := range target.Members() {
			if _, changed := pending[string(name)]; changed {
				apply(string(name), member)
				continue
			}
			text.Name(string(name))
			text.Copy(member)
		}
		for _, c := range changes {
			apply(c.name, input.Value{})
		}
	})
}
