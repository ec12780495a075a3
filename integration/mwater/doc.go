// Package mwater tests mWater expressions on real servers.
package mwater
