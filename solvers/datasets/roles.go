package datasets

import (
	"maps"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/input"
)

// role is a column that the models know.
type role struct {
	name    string
	numeric bool
	scope   scope
	// words mark a header that has one of them, and wholes one that is nothing else. Both are in lower case, without
	// accents.
	words, wholes []string
	// further are more words, and ideographs mark a header anywhere in it. Both count only if no header has the others.
	further, ideographs []string
	// asides mark a header that is about the role and does not play it.
	asides []string
}

// scope says which tables have a role.
type scope int

const (
	allTables scope = iota
	onlyFacilities
	notFacilities
)

// roles is in the order in which a header is matched, and in which a table's columns are checked.
var roles = slices.Concat(
	[]role{
		{
			name: "lon", numeric: true,
			words:      strings.Fields("lon lng longitude longitud longitudine laengengrad langengrad"),
			wholes:     []string{"long"},
			further:    words("intptlong intptlon longitudine lengtegraad długość délka boylam долгота довгота 경도 lons"),
			ideographs: strings.Fields("经度 經度 経度"),
		},
		{
			name: "lat", numeric: true,
			words:      strings.Fields("lat latitude latitud latitudine breitengrad"),
			further:    words("intptlat breedtegraad szerokość šířka enlem широта 위도 lats"),
			ideographs: strings.Fields("纬度 緯度"),
		},
		{
			name: "x", numeric: true,
			words:  strings.Fields("x easting eastings xcoord rechtswert"),
			wholes: []string{"east"},
		},
		{
			name: "y", numeric: true,
			words:  strings.Fields("y northing northings ycoord hochwert"),
			wholes: []string{"north"},
		},
		{name: "z", numeric: true},
		{
			name: "weight", numeric: true, scope: notFacilities,
			words: strings.Fields(`pop population demand expenditure spend spending households inhabitants residents
				poblacion habitantes habitants einwohner bevolkerung weight`),
			wholes: strings.Fields("w customers people"),
			further: words(`totpop poptot ptot popestimate ewz einwohnerzahl kaufkraft população populacao moradores popolazione
				abitanti residenti inwoners bevolking ludność obyvatel nüfus befolkning folkmängd väkiluku население
				численность населення 인구 인구수 hogares ménages haushalte persons personen`),
			ideographs: strings.Fields("人口 世帯数 户数"),
			asides: strings.Fields(`point no nr index idx key date moe margin error se stderr cv dens dichte densidad densite
				densidade km mi ha sqkm sqmi hectare acre ratio плотность`),
		},
		{
			name: "quality", numeric: true, scope: onlyFacilities,
			words:      strings.Fields("quality attractiveness footage floorspace sqft sqm vkf verkaufsflache"),
			wholes:     strings.Fields("size floor_area sales_area floor_space"),
			further:    words("superficie surface oppervlakte powierzchnia площадь 면적"),
			ideographs: strings.Fields("面积 面積"),
		},
		{
			name: "chain", scope: onlyFacilities,
			words:      strings.Fields("chain brand retailer fascia banner operator cadena marca kette enseigne"),
			wholes:     strings.Fields("company owner"),
			further:    words("marke insegna keten sieć rede bandeira бренд сеть 브랜드"),
			ideographs: strings.Fields("品牌 ブランド チェーン"),
		},
		{
			name:       "name",
			words:      strings.Fields("name nombre nom"),
			wholes:     strings.Fields("city town place store zone label municipio ort bezeichn bezeichnung demand_zone"),
			further:    words("nome naam nazwa navn namn gemeinde gemeente commune comune название наименование город 이름"),
			ideographs: strings.Fields("名称 名稱 名前 店名 城市 市区町村"),
		},
	},
	plainRoles(notFacilities, `perception min_distance decay_rate weight_min weight_max spending_rate spending_shift
		cost_offset cost_exponent follower_cost_offset follower_cost_exponent`),
	plainRoles(onlyFacilities, "quality_max fixed_cost closing_cost operating_cost change_cost downgrade_divisor"),
)

func roleNamed(name string) role {
	return roles[slices.IndexFunc(roles, func(r role) bool { return r.name == name })]
}

// plainRoles returns numeric roles that go only by their own names.
func plainRoles(tables scope, names string) []role {
	var plain []role
	for name := range strings.FieldsSeq(names) {
		plain = append(plain, role{name: name, numeric: true, scope: tables})
	}
	return plain
}

var (
	placeRoles = []string{"lon", "lat", "x", "y", "z"}
	roleNames  = setOf(Roles())
	// spellings has the names, words and wholes of all roles.
	spellings = func() map[string]bool {
		all := setOf(Roles())
		for _, r := range roles {
			maps.Copy(all, setOf(r.words, r.wholes))
		}
		return all
	}()
)

func setOf(lists ...[]string) map[string]bool {
	set := map[string]bool{}
	for _, text := range slices.Concat(lists...) {
		set[text] = true
	}
	return set
}

// Roles lists the names that a column can be given.
func Roles() []string { return namesOf(roles) }

func namesOf(list []role) []string {
	names := make([]string, len(list))
	for k, r := range list {
		names[k] = r.name
	}
	return names
}

// numericHeaders returns the headers that are candidates for a numeric role.
func numericHeaders(candidates map[string][]string) map[string]bool {
	var headers []string
	for _, r := range roles {
		if r.numeric {
			headers = append(headers, candidates[r.name]...)
		}
	}
	return setOf(headers)
}

// misspeltRole returns the role of demand rows that a header nearly spells, if any.
func misspeltRole(header string) string {
	const slack = 2 // A header whose length differs by more is another word, not a slip.
	var names []string
	for _, r := range roles {
		if r.scope == notFacilities && len(r.name) <= len(header)+slack && len(header) <= len(r.name)+slack {
			names = append(names, r.name)
		}
	}
	meant, near := input.Nearest(header, names)
	if !near || meant == "weight" { // A table with no weight has its own warning.
		return ""
	}
	return meant
}

// unusedMark ends the name of a label that would otherwise be taken for a role.
const unusedMark = " (unused)"
