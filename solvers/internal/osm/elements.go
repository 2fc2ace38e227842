package osm

import "google.golang.org/protobuf/encoding/protowire"

// Tag is a key with its value.
type Tag struct{ Key, Value string }

// Tags are those of one element.
type Tags []Tag

// Get returns the value of the first of some keys that is there, or "".
func (tags Tags) Get(keys ...string) string {
	for _, key := range keys {
		for _, tag := range tags {
			if tag.Key == key {
				return tag.Value
			}
		}
	}
	return ""
}

// Node is a point, in nanodegrees.
type Node struct {
	ID, Lon, Lat int64
	Tags         Tags
}

// Way is a line through the nodes with those ids.
type Way struct {
	ID    int64
	Nodes []int64
	Tags  Tags
}

// The kinds of a relation's members.
const (
	NodeMember = iota
	WayMember
)

// Member is an element in a relation.
type Member struct {
	Kind, ID int64
	Role     string
}

// Relation is a group of elements.
type Relation struct {
	Members []Member
	Tags    Tags
}

// Visitor gets the kinds of element for which it has a function. An element's slices are valid only during the call.
type Visitor struct {
	Node     func(Node)
	Way      func(Way)
	Relation func(Relation)
}

// blockReader holds what the elements of one block share.
type blockReader struct {
	decoder
	Visitor
	strings                           []string
	granularity, lonOffset, latOffset int64
	// lists has the repeated integers of the latest element, by field number.
	lists [11][]int64
	tags  Tags
}

// Visit decodes a block, and reports whether it has any nodes.
func (b Block) Visit(visitor Visitor) (hasNodes bool, err error) {
	const (
		stringsField, groupField, granularityField, latField, lonField = 1, 2, 17, 19, 20
		defaultGranularity                                             = 100
	)
	data, err := b.unpack()
	if err != nil {
		return false, err
	}
	r := &blockReader{Visitor: visitor, granularity: defaultGranularity}
	for f := range r.fields(data) {
		switch f.number {
		case stringsField:
			for entry := range r.fields(f.bytes) {
				r.strings = append(r.strings, string(entry.bytes))
			}
		case granularityField:
			r.granularity = int64(f.integer)
		case latField:
			r.latOffset = int64(f.integer)
		case lonField:
			r.lonOffset = int64(f.integer)
		}
	}
	for f := range r.fields(data) {
		if f.number == groupField && r.readGroup(f.bytes) {
			hasNodes = true
		}
	}
	if r.damaged {
		return false, b.damage()
	}
	return hasNodes, nil
}

func (r *blockReader) readGroup(group []byte) (hasNodes bool) {
	const nodeField, denseField, wayField, relationField = 1, 2, 3, 4
	for f := range r.fields(group) {
		hasNodes = hasNodes || f.number == nodeField || f.number == denseField
		switch {
		case f.number == nodeField && r.Node != nil:
			r.readNode(f.bytes)
		case f.number == denseField && r.Node != nil:
			r.readDenseNodes(f.bytes)
		case f.number == wayField && r.Way != nil:
			r.readWay(f.bytes)
		case f.number == relationField && r.Relation != nil:
			r.readRelation(f.bytes)
		}
	}
	return hasNodes
}

// The numbers of the fields of elements. Those from 4 to 7 say who edited one, and when.
const (
	idField, keysField, valuesField            = 1, 2, 3
	firstEditingField, lastEditingField        = 4, 7
	nodeLatField, nodeLonField, denseTagsField = 8, 9, 10
	wayNodesField                              = 8
	rolesField, membersField, kindsField       = 8, 9, 10
)

func (r *blockReader) readLists(element []byte) {
	for k := range r.lists {
		r.lists[k] = r.lists[k][:0]
	}
	for f := range r.fields(element) {
		aboutEditing := firstEditingField <= f.number && f.number <= lastEditingField
		if int(f.number) < len(r.lists) && !aboutEditing {
			r.lists[f.number] = r.appendIntegers(r.lists[f.number], f)
		}
	}
}

func (r *blockReader) text(index int64) string {
	if !r.require(0 <= index && index < int64(len(r.strings))) {
		return ""
	}
	return r.strings[index]
}

// readElement reads the lists and the tags of a single element, and reports whether they are sound.
func (r *blockReader) readElement(element []byte) bool {
	r.readLists(element)
	keys, values := r.lists[keysField], r.lists[valuesField]
	if !r.require(len(r.lists[idField]) == 1 && len(keys) == len(values)) {
		return false
	}
	r.tags = r.tags[:0]
	for k, key := range keys {
		r.tags = append(r.tags, Tag{r.text(key), r.text(values[k])})
	}
	return !r.damaged
}

func (r *blockReader) visitNode(id, lon, lat int64) {
	r.Node(Node{ID: id, Lon: r.lonOffset + r.granularity*lon, Lat: r.latOffset + r.granularity*lat, Tags: r.tags})
}

func (r *blockReader) readNode(element []byte) {
	if !r.readElement(element) || !r.require(len(r.lists[nodeLatField]) == 1 && len(r.lists[nodeLonField]) == 1) {
		return
	}
	signed := func(number int) int64 { return protowire.DecodeZigZag(uint64(r.lists[number][0])) }
	r.visitNode(signed(idField), signed(nodeLonField), signed(nodeLatField))
}

func (r *blockReader) readDenseNodes(element []byte) {
	r.readLists(element)
	ids := accumulate(r.lists[idField])
	lats := accumulate(r.lists[nodeLatField])
	lons := accumulate(r.lists[nodeLonField])
	if !r.require(len(lats) == len(ids) && len(lons) == len(ids)) {
		return
	}
	tags := r.lists[denseTagsField] // Each node has pairs of key and value, and then a 0.
	for k, id := range ids {
		r.tags = r.tags[:0]
		for len(tags) >= 2 && tags[0] != 0 {
			r.tags = append(r.tags, Tag{r.text(tags[0]), r.text(tags[1])})
			tags = tags[2:]
		}
		tags = tags[min(1, len(tags)):]
		r.visitNode(id, lons[k], lats[k])
	}
}

func (r *blockReader) readWay(element []byte) {
	if r.readElement(element) {
		r.Way(Way{ID: r.lists[idField][0], Nodes: accumulate(r.lists[wayNodesField]), Tags: r.tags})
	}
}

func (r *blockReader) readRelation(element []byte) {
	if !r.readElement(element) {
		return
	}
	roles, ids, kinds := r.lists[rolesField], accumulate(r.lists[membersField]), r.lists[kindsField]
	if !r.require(len(roles) == len(ids) && len(kinds) == len(ids)) {
		return
	}
	members := make([]Member, len(ids))
	for k, id := range ids {
		members[k] = Member{Kind: kinds[k], ID: id, Role: r.text(roles[k])}
	}
	r.Relation(Relation{Members: members, Tags: r.tags})
}
