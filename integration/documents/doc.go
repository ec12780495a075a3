// Package documents tests Genji and SQL++ on real servers.
package documents
