// Package bench times exprsql beside its peers. Run it with "make bench".
package bench
