// Package released tests that what users stored with a release still opens. Each folder of
// testdata holds files of one format version, which are never changed.
package released
