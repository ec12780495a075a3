// Package scale tests exprsql on Vitess. `make test-scale` starts the cluster and runs them.
package scale
