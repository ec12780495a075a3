// Package htsql tests HTSQL on real servers.
package htsql
