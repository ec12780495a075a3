package main

import (
	"database/sql"
	_ "embed"
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"strings"

	"github.com/go-sql-driver/mysql"

	"github.com/exprsql/exprsql/builder"
	"github.com/exprsql/exprsql/examples/shop"
	"github.com/exprsql/exprsql/expr"
	"github.com/exprsql/exprsql/lang/xina"
	"github.com/exprsql/exprsql/policy"
)

//go:embed policy.json
var policyFile []byte

const (
	maxBody  = 64 << 10
	pageSize = 20 // for a select without a limit
)

// A service answers each of the shop's customers from that customer's rows.
type service struct {
	db      *sql.DB
	policy  *policy.Policy
	schema  []byte
	tenants map[string]int // customers' ids, by bearer token
	log     *slog.Logger
}

func newService(db *sql.DB, tenants map[string]int, log *slog.Logger) (http.Handler, error) {
	clients, err := policy.Parse(policyFile)
	if err != nil {
		return nil, err
	}
	schema, err := policy.JSONSchema(shop.Catalog, clients) // which fails if the two do not fit
	if err != nil {
		return nil, err
	}
	s := &service{db, clients, schema, tenants, log}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /schema", s.serveSchema)
	mux.HandleFunc("POST /query", s.serveQuery)
	return mux, nil
}

func (s *service) serveSchema(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/schema+json")
	_, _ = w.Write(s.schema) // it fails only if the client has left
}

// A row has the columns that the client chose.
type row = map[string]any

// A page answers a good query. Next is the cursor of the page after it, if there is one.
type page struct {
	Rows []row  `json:"rows"`
	Next string `json:"next,omitempty"`
}

// A problem answers any other request.
type problem struct {
	Error      string `json:"error"`
	Path       string `json:"path,omitempty"`
	Line       int    `json:"line,omitempty"`
	Column     int    `json:"column,omitempty"`
	Suggestion string `json:"suggestion,omitempty"`
}

func (s *service) serveQuery(w http.ResponseWriter, r *http.Request) {
	token, isBearer := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer ")
	tenant, known := s.tenants[token]
	if !isBearer || !known {
		w.Header().Set("WWW-Authenticate", "Bearer")
		reply(w, http.StatusUnauthorized, problem{Error: "the bearer token is missing or unknown"})
		return
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBody))
	if err != nil {
		status := http.StatusBadRequest
		if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
			status = http.StatusRequestEntityTooLarge
		}
		reply(w, status, problem{Error: "the body is too large or was cut short"})
		return
	}
	q, err := parseSelect(body)
	if err != nil {
		s.fail(w, err)
		return
	}
	ctx := policy.WithValue(policy.With(r.Context(), s.policy), "tenant", tenant)
	rows, next, err := builder.Page[row](ctx, s.db, q, r.URL.Query().Get("cursor"))
	if err != nil {
		s.fail(w, err)
		return
	}
	reply(w, http.StatusOK, page{append([]row{}, rows...), next})
}

// parseSelect reads a select, whose limit is the size of its pages.
func parseSelect(body []byte) (q builder.SelectStatement, err error) {
	statement, err := xina.Parse(body)
	if err != nil {
		return q, err
	}
	tree, ok := statement.(*expr.Select)
	if !ok {
		return q, expr.Errorf(statement.Position(), expr.ErrUnsupported, `want a select, such as {"from": "orders"}`)
	}
	if q = builder.FromTree(shop.Catalog, tree); tree.Limit == nil {
		q = q.Limit(pageSize)
	}
	return q, nil
}

// fail shows the client an error that is its own. Any other may name what the policy
// hides, and goes to the log.
func (s *service) fail(w http.ResponseWriter, err error) {
	if fault, ok := errors.AsType[*expr.Error](err); ok {
		reply(w, http.StatusBadRequest, problem{fault.Message, fault.Path, fault.Line, fault.Column, fault.Suggestion})
		return
	}
	if cause, ok := errors.AsType[*mysql.MySQLError](err); ok {
		err = cause // under a policy the server's message is not in the text of err
	}
	s.log.Error("a query failed", "error", err)
	reply(w, http.StatusInternalServerError, problem{Error: "internal error"})
}

func reply[T page | problem](w http.ResponseWriter, status int, body T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false) // paths have < and > in them
	_ = encoder.Encode(body)     // it fails only if the client has left
}
