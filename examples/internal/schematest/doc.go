// Package schematest tests policy.JSONSchema with a validator. It is in this module
// so that the validator stays out of the root go.mod.
package schematest
