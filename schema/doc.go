// Package schema holds the catalog that queries are checked against: tables,
// their columns and types, and their keys.
//
// A [Catalog] comes from a file ([Load], [Parse]), from Go code ([New]) or
// from a live server ([Introspect]). It has system tables, which are ordinary
// SQL tables and views, and XINA groups and databases. A database such as
// shop.orders gives the table "shop.orders" for its records and, as its flags
// ask, "shop.orders@trash", "shop.orders@log" and "shop.orders@log_edit".
//
// A catalog can be written back as a file ([Catalog.MarshalJSON]), created on a
// server ([Catalog.DDL], [Catalog.Apply]) and compared with one ([Catalog.Drift]).
package schema
