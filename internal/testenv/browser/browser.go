// Package browser opens pages in headless Chromium for a test.
package browser

import (
	"context"
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"

	"github.com/v2xbridge/v2xbridge/internal/testenv"
)

// Tab is an open page.
type Tab struct {
	t   testing.TB
	ctx context.Context
}

// Open loads a page. Until the test ends, it fails if the page writes to the console,
// throws, or requests anything that is not below the page's own folder.
func Open(t testing.TB, url string) *Tab {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testenv.Program(t, "chromium")), chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.WindowSize(1400, 900))
	limited, timeOut := context.WithTimeout(context.Background(), 3*time.Minute)
	allocator, quit := chromedp.NewExecAllocator(limited, options...)
	ctx, closeTab := chromedp.NewContext(allocator)
	var watchers sync.WaitGroup
	t.Cleanup(func() {
		closeTab()
		quit()
		timeOut()
		watchers.Wait()
	})

	console, requests := chromedp.Console(ctx), chromedp.Events(ctx, network.RequestWillBeSent)
	watchers.Go(func() {
		for message, err := range console {
			if err != nil {
				return
			}
			t.Errorf("on the console: %v", message)
		}
	})
	watchers.Go(func() {
		for r, err := range requests {
			if err != nil {
				return
			}
			if to := r.Request.URL; !strings.HasPrefix(to, url[:strings.LastIndex(url, "/")+1]) && !strings.HasPrefix(to, "data:") {
				t.Errorf("the page requested %s", to)
			}
		}
	})
	tab := &Tab{t, ctx}
	tab.Do(chromedp.Navigate(url))
	return tab
}

// Do acts as a user would.
func (tab *Tab) Do(actions ...chromedp.Action[chromedp.Void]) {
	tab.t.Helper()
	if err := chromedp.Do(tab.ctx, actions...); err != nil {
		tab.t.Fatal(err)
	}
}

// Eval returns the value of a JavaScript expression or promise, as a string.
func (tab *Tab) Eval(expression string) string {
	tab.t.Helper()
	value, err := chromedp.Run(tab.ctx, chromedp.Evaluate[string]("Promise.resolve("+expression+").then(String)", chromedp.EvalAwaitPromise))
	if err != nil {
		tab.t.Fatalf("%s: %v", expression, err)
	}
	return value
}

// Number returns the value of a numeric expression.
func (tab *Tab) Number(expression string) float64 {
	tab.t.Helper()
	n, err := strconv.ParseFloat(tab.Eval(expression), 64)
	if err != nil {
		tab.t.Fatal(err)
	}
	return n
}

// Await waits until an expression has a value.
func (tab *Tab) Await(expression, want string) {
	tab.t.Helper()
	for end := time.Now().Add(time.Minute); ; time.Sleep(50 * time.Millisecond) {
		if got := tab.Eval(expression); got == want {
			return
		} else if time.Now().After(end) {
			tab.t.Fatalf("%s stays %q, want %q", expression, got, want)
		}
	}
}
