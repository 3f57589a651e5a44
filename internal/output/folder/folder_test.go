package folder

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func filesIn(dir string) (names []string) {
	for _, path := range slices.Concat(must(filepath.Glob(dir+"/*.*")), must(filepath.Glob(dir+"/*/*"))) {
		names = append(names, filepath.ToSlash(must(filepath.Rel(dir, path))))
	}
	return names
}

func TestAFolderOfFormat1IsOursAndWhatWasAddedIsNot(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(testenv.Root("testdata/format1/results"))); err != nil {
		t.Fatal(err)
	}
	must(0, os.WriteFile(filepath.Join(dir, "plots/mine.svg"), []byte("mine"), 0o666))
	must(0, must(Claim(dir, "", true)).Close())
	if got, want := filesIn(dir), []string{ledgerName, summaryName, "plots/mine.svg"}; !slices.Equal(got, want) {
		t.Errorf("%v are left, want %v", got, want)
	}
}

func TestTheUsersFileInThePlaceOfAListedOneIsNotOurs(t *testing.T) {
	for name := range signatures {
		dir := t.TempDir()
		must(0, os.CopyFS(dir, os.DirFS(testenv.Root("testdata/format1/results"))))
		must(0, os.WriteFile(filepath.Join(dir, name), []byte("mine"), 0o666))
		if _, err := Claim(dir, "", true); err == nil || !exists(filepath.Join(dir, "pdr.csv")) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestWhatAKilledRunWroteIsOurs(t *testing.T) {
	dir := t.TempDir()
	killed := must(Claim(dir, "", false))
	must(0, killed.WriteBytes("whole.csv", []byte("1")))
	half := must(killed.Create("plots/half.svg"))
	must(half.file.WriteString("<svg"))
	must(0, half.file.Close())
	must(0, killed.lock.Unlock())

	must(0, Discard(dir))
	if exists(dir) {
		t.Errorf("%v are left", filesIn(dir))
	}
}

func TestClearKnowsTheClaimsOfReproduceFromTheUsers(t *testing.T) {
	for text, ours := range map[string]bool{claimsHeader + "a,b,c,d,e\n": true, "claim,amount\n": false} {
		dir := t.TempDir()
		must(0, os.Mkdir(filepath.Join(dir, "paper"), 0o777))
		must(0, os.WriteFile(filepath.Join(dir, "paper/.study"), []byte("paper"), 0o666))
		must(0, os.WriteFile(filepath.Join(dir, claimsName), []byte(text), 0o666))
		f := must(Lock(dir))
		if err := f.Clear(claimsName); (err == nil) != ours || exists(filepath.Join(dir, claimsName)) == ours {
			t.Errorf("%q: %v", text, err)
		}
		must(0, f.Close())
	}
}
