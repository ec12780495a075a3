// Package building tests package builder, and XINA's actions, on real servers with generated code.
package building
