// Package policies tests, on real servers, what a policy promises.
package policies
