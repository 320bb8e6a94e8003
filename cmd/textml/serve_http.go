package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"textml.example/textml/internal/text/jsonscan"
	"textml.example/textml/internal/text/plaintext"
)

// maxChosenColumns bounds ?columns, each of which costs something for every record.
const maxChosenColumns = 1000

// A refusal is the answer to a request that failed.
type refusal struct {
	status  int
	Message string `json:"error"`
	Record  *int   `json:"record,omitempty"` // counted from 0
	Field   string `json:"field,omitempty"`
}

func refuse(status int, format string, args ...any) *refusal {
	return &refusal{status: status, Message: fmt.Sprintf(format, args...)}
}

// A modelHandler answers the routes of the serve command.
type modelHandler struct {
	model    *recordModel
	flags    *serveFlags
	logf     func(format string, args ...any)
	underWay chan struct{} // holds a value for each request to /transform
}

func newModelHandler(model *recordModel, f *serveFlags, logf func(string, ...any)) *modelHandler {
	return &modelHandler{model, f, logf, make(chan struct{}, f.limits.concurrent)}
}

func (h *modelHandler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	start := time.Now()
	var failure *refusal
	switch reads := r.Method == http.MethodGet || r.Method == http.MethodHead; {
	case r.URL.Path == "/transform" && r.Method == http.MethodPost:
		failure = h.transform(w, r)
	case r.URL.Path == "/health" && reads:
		h.sendJSON(w, http.StatusOK, map[string]string{"status": "ok"})
	case r.URL.Path == "/model" && reads:
		h.sendJSON(w, http.StatusOK, h.model.describe())
	case r.URL.Path == "/transform":
		w.Header().Set("Allow", "POST")
		failure = refuse(http.StatusMethodNotAllowed, "/transform takes POST")
	case r.URL.Path == "/health" || r.URL.Path == "/model":
		w.Header().Set("Allow", "GET, HEAD")
		failure = refuse(http.StatusMethodNotAllowed, "%s takes GET", r.URL.Path)
	default:
		failure = refuse(http.StatusNotFound, "the routes are POST /transform, GET /model and GET /health")
	}
	if failure == nil && !h.flags.logAll {
		return
	}
	status, cause := http.StatusOK, ""
	if failure != nil {
		h.sendJSON(w, failure.status, failure)
		status, cause = failure.status, ": "+plaintext.Preview(failure.Message, 300)
	}
	h.logf("%s %.10s %.100q %d in %v%s",
		r.RemoteAddr, r.Method, r.URL.Path, status, time.Since(start).Round(time.Microsecond), cause)
}

// transform sends the answer, or nothing if any record fails.
func (h *modelHandler) transform(w http.ResponseWriter, r *http.Request) *refusal {
	limits := h.flags.limits
	select {
	case h.underWay <- struct{}{}:
		defer func() { <-h.underWay }()
	default:
		w.Header().Set("Retry-After", "1")
		return refuse(http.StatusServiceUnavailable,
			"the server is busy with %s", counted(limits.concurrent, "request"))
	}
	ctx, cancel := context.WithTimeout(r.Context(), limits.timeout)
	defer cancel()
	columns, failure := h.columns(r.URL.RawQuery)
	if failure != nil {
		return failure
	}
	body, failure := readBody(w, r, limits)
	if failure != nil {
		return failure
	}
	answer, isLines, failure := h.model.answer(ctx, body, columns, limits.answerBytes)
	if failure != nil {
		return failure
	}
	contentType := "application/json"
	if isLines {
		contentType = "application/x-ndjson"
	}
	h.send(w, http.StatusOK, contentType, answer)
	return nil
}

// columns returns the columns that a query chooses, or else those of --columns.
func (h *modelHandler) columns(rawQuery string) ([]string, *refusal) {
	query, err := url.ParseQuery(rawQuery)
	if err != nil {
		return nil, refuse(http.StatusBadRequest, "the query is malformed: %v", err)
	}
	columns := h.flags.columns
	if lists, ok := query["columns"]; ok {
		columns = strings.Split(strings.Join(lists, ","), ",")
	}
	if delete(query, "columns"); len(query) > 0 {
		return nil, refuse(http.StatusBadRequest,
			"the only parameter is columns, not %.80q", slices.Sorted(maps.Keys(query))[0])
	}
	if len(columns) > maxChosenColumns {
		return nil, refuse(http.StatusBadRequest, "more than %d columns are chosen", maxChosenColumns)
	}
	for i, name := range columns {
		if name == "" || slices.Contains(columns[:i], name) {
			return nil, refuse(http.StatusBadRequest, "the chosen column %.80q is empty or repeated", name)
		}
	}
	return columns, nil
}

func readBody(w http.ResponseWriter, r *http.Request, limits serveLimits) ([]byte, *refusal) {
	if encoding := r.Header.Get("Content-Encoding"); encoding != "" && encoding != "identity" {
		return nil, refuse(http.StatusUnsupportedMediaType,
			"the body must not be compressed, and it is %.40q", encoding)
	}
	var body []byte
	var err error
	if r.ContentLength <= limits.bodyBytes {
		body, err = io.ReadAll(http.MaxBytesReader(w, r.Body, limits.bodyBytes))
	}
	switch _, tooLarge := errors.AsType[*http.MaxBytesError](err); {
	case tooLarge || r.ContentLength > limits.bodyBytes:
		return nil, refuse(http.StatusRequestEntityTooLarge,
			"the body is over %d bytes (--max-body-bytes)", limits.bodyBytes)
	case errors.Is(err, os.ErrDeadlineExceeded):
		return nil, refuse(http.StatusRequestTimeout, "the body did not arrive within %v (--timeout)", limits.timeout)
	case err != nil:
		return nil, refuse(http.StatusBadRequest, "the body is cut short: %v", err)
	}
	return body, nil
}

func (h *modelHandler) sendJSON(w http.ResponseWriter, status int, value any) {
	body, _ := json.Marshal(value) // the values have only strings and integers
	h.send(w, status, "application/json", append(jsonscan.AppendCompact(nil, body), '\n'))
}

// send gives the client a timeout of its own for reading, so that a request that ran out of time learns why.
func (h *modelHandler) send(w http.ResponseWriter, status int, contentType string, body []byte) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(h.flags.limits.timeout)) // else WriteTimeout
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(status)
	_, _ = w.Write(body) // nobody is left to tell
}
