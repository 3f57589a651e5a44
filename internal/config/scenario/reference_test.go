package scenario

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/config/catalog"
	"github.com/v2xbridge/v2xbridge/internal/config/settings"
	"github.com/v2xbridge/v2xbridge/internal/testenv"
)

var update = flag.Bool("update", false, "rewrite docs/reference.md")

func keyTable(page *strings.Builder, keys []settings.Key) {
	if len(keys) == 0 {
		return
	}
	cell := strings.NewReplacer("|", `\|`, "*", `\*`, "<", "&lt;").Replace
	page.WriteString("\n| key | default | allowed | meaning |\n|---|---|---|---|\n")
	for _, k := range keys {
		if k.Default == "null" {
			k.Default = ""
		}
		fmt.Fprintf(page, "| `%s` | %s | %s | %s |\n", k.Name, cell(k.Default), cell(k.Allowed), cell(k.Doc))
	}
}

func referencePage() string {
	var page strings.Builder
	page.WriteString(`# Scenario reference

Every key and model. [Scenarios](scenarios.md) says how they fit together, and ` + "`v2xbridge list MODEL`" + ` prints one model.
N stands for an item of a list. ` + "`make generate`" + ` writes this page from the table of models.

## Keys

A group's ` + "`radio`" + ` takes the keys from ` + "`rate_mbps`" + ` on, its ` + "`beacon`" + ` all of the beacon's, and a view all those of ` + "`results`" + `.
`)
	keyTable(&page, slices.DeleteFunc(catalog.Models.Keys(*Defaults()), func(k settings.Key) bool {
		return strings.HasPrefix(k.Name, "groups.N.radio.") || strings.HasPrefix(k.Name, "groups.N.beacon.") ||
			strings.HasPrefix(k.Name, "results.views.N.") && k.Name != "results.views.N.name"
	}))
	for _, kind := range catalog.Models.Kinds() {
		fmt.Fprintf(&page, "\n## Models for `%s`\n", kind.Key)
		for _, m := range kind.Models {
			fmt.Fprintf(&page, "\n### %s\n\n%s%s.", m.Name, strings.ToUpper(m.Summary[:1]), m.Summary[1:])
			if m.Source != "" {
				fmt.Fprintf(&page, " Source: %s.", strings.TrimSuffix(m.Source, "."))
			}
			page.WriteString("\n")
			keyTable(&page, catalog.Models.Keys(m.Defaults))
		}
	}
	return page.String()
}

func TestReferencePageIsCurrent(t *testing.T) {
	path := testenv.Root("docs/reference.md")
	if *update {
		if err := os.WriteFile(path, []byte(referencePage()), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if text, err := os.ReadFile(path); err != nil || string(text) != referencePage() {
		t.Errorf("docs/reference.md is out of date (%v); run `make generate`", err)
	}
}
