module github.com/exprsql/exprsql/scale

go 1.26.0

require (
	github.com/Masterminds/squirrel v1.5.4 // indirect
	github.com/go-sql-driver/mysql v1.11.0
	github.com/hashicorp/golang-lru/v2 v2.0.7 // indirect
	github.com/maypok86/otter/v2 v2.4.0 // indirect
	github.com/shopspring/decimal v1.6.0
)

require (
	filippo.io/edwards25519 v1.2.0 // indirect
	github.com/lann/builder v0.0.0-20180802200727-47ae307949d0 // indirect
	github.com/lann/ps v0.0.0-20150810152359-62de8c46ede0 // indirect
)

require github.com/exprsql/exprsql v0.0.0

replace github.com/exprsql/exprsql => ../
