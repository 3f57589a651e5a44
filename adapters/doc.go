// Package adapters groups the links to other programs. Its tests run them against the real ones.
package adapters
