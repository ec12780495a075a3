package driver

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"github.com/go-sql-driver/mysql"
)

// ParseDSN splits a DSN into the inner driver's configuration and exprsql's
// options, for a caller that wants to change either before [NewConnector].
func ParseDSN(dsn string) (*mysql.Config, Options, error) {
	base, params := splitDSN(dsn)
	if err := checkBase(base); err != nil {
		return nil, Options{}, err
	}
	var options Options
	var kept []string
	for param := range strings.SplitSeq(params, "&") {
		key, value, _ := strings.Cut(param, "=")
		value, err := url.PathUnescape(value)
		switch {
		case passwordOption.MatchString(param): // the server's error would quote it
			return nil, Options{}, errDSN
		case key == "strict": // the inner driver panics
			return nil, Options{}, errors.New("invalid DSN: the option strict is gone; set sql_mode")
		case key == "kill":
			kill, err := strconv.ParseBool(value)
			if err != nil {
				return nil, Options{}, errors.New("invalid DSN: kill is true or false")
			}
			options.DisableKill = !kill
		case key == "cacheSQL":
			if options.CacheSQL, err = strconv.ParseBool(value); err != nil {
				return nil, Options{}, errors.New("invalid DSN: cacheSQL is true or false")
			}
		case key == "statements":
			if options.Statements, err = strconv.Atoi(value); err != nil || options.Statements < 0 {
				return nil, Options{}, errors.New("invalid DSN: statements is a number from 0")
			}
			options.Statements = cmp.Or(options.Statements, -1)
		case key != "catalog" && key != "policy" && key != "lang":
			kept = append(kept, param)
		case err != nil || value == "":
			return nil, Options{}, fmt.Errorf("invalid DSN: %s needs a value, with any %% written as %%25", key)
		case key == "catalog":
			options.CatalogFile = value
		case key == "policy" && options.PolicyFile != "":
			return nil, Options{}, errors.New("invalid DSN: policy is given twice")
		case key == "policy":
			options.PolicyFile = value
		default:
			options.Language = Language(value)
		}
	}
	if params = strings.Join(kept, "&"); params != "" {
		base += "?" + params
	}
	config, err := parseInner(base)
	return config, options, err
}

// splitDSN cuts off the options. A password may hold "?" and a catalog's path
// "/", so they start at the first "?" that follows a whole DSN and precedes no address.
func splitDSN(dsn string) (base, params string) {
	for i, c := range dsn {
		if c == '?' && i > 0 && checkBase(dsn[:i]) == nil && !address.MatchString(dsn[i:]) {
			return dsn[:i], dsn[i+1:]
		}
	}
	return dsn, ""
}

var (
	address        = regexp.MustCompile(`@(tcp[46]?|unix)\(`)
	passwordOption = regexp.MustCompile(`(?i)(^|[;\s])(password|passwd|pwd)=`)
)

// checkBase checks a DSN without options. It refuses one whose password seems to be
// in another part, which later errors would quote. Its own error quotes nothing.
func checkBase(base string) error {
	config, err := parseInner(base)
	if err != nil && strings.HasPrefix(err.Error(), "invalid DSN: ") {
		return err
	}
	if err != nil || strings.Contains(config.Net, ":") || config.Net == "tcp" && strings.Contains(config.Addr, "/") ||
		address.MatchString(config.DBName) || address.MatchString(base[strings.LastIndexByte(base, '/')+1:]) {
		return errDSN
	}
	return nil
}

var errDSN = errors.New("invalid DSN: want user:password@tcp(host:port)/database?options")

func parseInner(dsn string) (config *mysql.Config, err error) {
	defer func() {
		if recover() != nil {
			config, err = nil, errDSN
		}
	}()
	config, err = mysql.ParseDSN(dsn)
	if err != nil && strings.HasPrefix(err.Error(), "default addr for network") {
		return nil, errDSN // its message would show a misplaced password
	}
	return config, err
}
