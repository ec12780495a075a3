// Package faults tests what happens when a server crashes, runs out of prepared
// statements or refuses a client. Each test starts servers of its own.
package faults
