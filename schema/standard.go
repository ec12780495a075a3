package schema

import (
	"slices"
	"strings"
)

// This file lists the columns that XINA itself defines.

// fields returns a field of the given type for each of the space-separated
// names. A name ends in "?" if it may be NULL, and in "!" if it is a key.
func fields(typ, names string) []Field {
	var list []Field
	for name := range strings.FieldsSeq(names) {
		name, nul := strings.CutSuffix(name, "?")
		name, key := strings.CutSuffix(name, "!")
		list = append(list, Field{Name: name, Type: typ, Nul: nul, Key: key})
	}
	return list
}

// preset gives each of fields the default value def.
func preset(def string, fields []Field) []Field {
	for i := range fields {
		fields[i].Def = def
	}
	return fields
}

func when(wanted bool, lists ...[]Field) []Field {
	if !wanted {
		return nil
	}
	return slices.Concat(lists...)
}

func attributes(db Database, child bool) []Field {
	stamp := func(event string) []Field {
		return when(db.Track,
			when(db.Log, fields("id", event+"_id?")), fields("instant(ms)", event+"_at?"), fields("user_id", event+"_by?"))
	}
	return slices.Concat(
		when(child, fields("id", "parent_id")),
		fields("id", recordID),
		when(db.Log, preset("0", fields("int(4)", "version"))),
		stamp("insert"), stamp("update"),
		when(db.Trash, stamp("trash"), stamp("restore")),
		when(db.Lock, preset("false", fields("boolean", "lock")),
			when(db.Track, fields("instant(ms)", "lock_at?"), fields("int(8)", "lock_by?"))),
		when(db.Sign, preset("false", fields("boolean", "sign")), fields("instant(ms)", "sign_at?"),
			fields("int(8)", "sign_by?"), fields("utf8text", "sign_comment?")),
		when(db.File, when(db.Log, preset("0", fields("int(4)", "file_version"))), fields("utf8string(64)", "file_type?"),
			fields("int(8)", "file_size?"), fields("asciistring(32)", "file_md5? file_object_id?")),
		when(db.Tag, preset(";", fields("utf8string", "tags")), fields("utf8string", "tags_add? tags_remove?")),
	)
}

func blobAttributes(db Database) []Field {
	return slices.Concat(
		when(db.Log, fields("int(4)", "version?")), fields("int(8)", "size?"), fields("asciistring(32)", "md5?"),
		fields("utf8string(64)", "type?"), fields("boolean", "update?"), fields("asciistring(16)", "object_id?"))
}

func logFields() []Field {
	return slices.Concat(
		[]Field{{Name: "log_id", Type: "id", Key: true, AutoIncrement: true}},
		fields("id", "user_id?"), fields("instant(ms)", "timestamp"), fields("utf8text", "desc?"))
}

func logEditFields() []Field {
	return slices.Concat(
		fields("id", "log_id"), []Field{{Name: "edit_id", Type: "id", Key: true, AutoIncrement: true}},
		fields("id", "record_id? field_id? blob_id?"),
		preset("false", fields("boolean", "insert delete trash restore dispose file tag")), fields("utf8text", "old? new?"))
}

func standardTables() []SystemTable {
	table := func(name string, lists ...[]Field) SystemTable {
		return SystemTable{Name: name, Parameters: slices.Concat(lists...)}
	}
	name, label := fields("asciistring(32)", "name"), fields("utf8string(64)", "label")
	desc, ord := fields("utf8text", "desc?"), fields("int(4)", "ord")
	flags := func(def, names string) []Field { return preset(def, fields("boolean", names)) }
	return []SystemTable{
		table("user", fields("id", "user_id!"), fields("utf8vstring(128)", "username"),
			flags("false", "super read_all write_all"), fields("utf8text", "email? email2? info?"),
			fields("utf8string(64)", "first? middle? last? employer? title?"), fields("utf8string(16)", "center? phone?")),
		table("group", fields("id", "parent_id? group_id! alias_id?"), name, label, desc,
			fields("int(4)", "priority"), flags("true", "face wall")),
		table("database", fields("id", "parent_group_id? parent_database_id? database_id! clone_to?"), name, label,
			fields("int(4)", "version priority"), fields("utf8string", "format? file_format?"),
			fields("utf8string(32)", "singular? plural?"), fields("jsonarray", "order? indexes?"),
			fields("jsonobject", "partition?"), desc,
			flags("false", "locked backup dynamic event"), flags("true", "face"),
			flags("false", "file keyless link lock log notify sign subscribe tag track trash wall")),
		table("field", fields("id", "database_id! field_id!"), fields("asciistring(32)", "ref?"), name, ord, label,
			fields("asciistring(64)", "type"), flags("false", "key nul strict lock"), flags("true", "any"), fields("jsonarray", "options?"),
			fields("utf8string(32)", "format? meas? unit?"), desc, fields("utf8text", "def?")),
		table("blob", fields("id", "database_id! blob_id!"), ord, name, label, flags("false", "nul lock"), desc),
	}
}
