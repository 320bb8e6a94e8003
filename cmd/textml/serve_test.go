package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"
	"unicode"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/feature"
	"textml.example/textml/pipeline"
)

// A testServer is the serve command, run in this process on a free port of loopback.
type testServer struct {
	address string
	stop    func() outcome
}

func startServer(t *testing.T, args ...string) testServer {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	logOut, logIn := io.Pipe()
	status, rest := make(chan int, 1), make(chan string, 1)
	go func() {
		defer logIn.Close()
		status <- run(ctx, append([]string{"serve", "--listen", "0"}, args...), nil, io.Discard, logIn)
	}()
	log := bufio.NewReader(logOut)
	first, _ := log.ReadString('\n')
	go func() {
		text, _ := io.ReadAll(log)
		rest <- string(text)
	}()
	stop := sync.OnceValue(func() outcome {
		http.DefaultClient.CloseIdleConnections()
		cancel()
		return outcome{status: <-status, stderr: <-rest}
	})
	t.Cleanup(func() { stop() })
	address := regexp.MustCompile(`at http://(127\.0\.0\.1:\d+)\n`).FindStringSubmatch(first)
	require.NotNil(t, address, first)
	return testServer{address[1], stop}
}

func (s testServer) call(t *testing.T, method, target, body string) (int, string) {
	request, err := http.NewRequestWithContext(t.Context(), method, "http://"+s.address+target, strings.NewReader(body))
	if !assert.NoError(t, err) {
		return 0, ""
	}
	response, err := http.DefaultClient.Do(request)
	if !assert.NoError(t, err) {
		return 0, ""
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	assert.NoError(t, err)
	return response.StatusCode, string(answer)
}

// begin sends the headers of a request, and returns once the server waits for the body.
func (s testServer) begin(t *testing.T, header string) (conn net.Conn, finish func() (int, string)) {
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", s.address)
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	fmt.Fprintf(conn, "POST /transform?columns=words HTTP/1.1\r\nHost: test\r\nExpect: 100-continue\r\n%s\r\n\r\n", header)
	replies := bufio.NewReader(conn)
	finish = func() (int, string) {
		response, err := http.ReadResponse(replies, nil)
		require.NoError(t, err)
		defer response.Body.Close()
		answer, _ := io.ReadAll(response.Body)
		return response.StatusCode, string(answer)
	}
	status, _ := finish()
	require.Equal(t, http.StatusContinue, status)
	return conn, finish
}

func wordsModel(t *testing.T) string {
	return savedModel(t, "model", &feature.Tokenizer{InputCol: "body", OutputCol: "words"})
}

// mixedStages read a text, tokens, a category, a number and a vector, and index a label if there is one.
func mixedStages(t testing.TB) []pipeline.Transformer {
	kinds, err := feature.NewStringIndexerModel(
		feature.StringIndexer{InputCol: "kind", OutputCol: "k", HandleInvalid: feature.InvalidSkip}, []string{"a", "14"})
	require.NoError(t, err)
	labels, err := feature.NewStringIndexerModel(feature.StringIndexer{InputCol: "label", OutputCol: "class"}, []string{"x", "1"})
	require.NoError(t, err)
	weights, err := feature.NewIDFModel(feature.IDF{InputCol: "v", OutputCol: "w"}, []float64{2, 0}, nil, 0)
	require.NoError(t, err)
	return []pipeline.Transformer{
		&feature.Tokenizer{InputCol: "title", OutputCol: "words"}, &feature.HashingTF{NumFeatures: 8, OutputCol: "tf"},
		&feature.NGram{InputCol: "tags", OutputCol: "pairs"}, kinds, labels, weights,
		&feature.VectorAssembler{InputCols: []string{"tf", "k", "year"}},
	}
}

const mixedRecord = `{"title":"a b","tags":["p"],"kind":"a","v":[1,2],"year":1}`

func TestServeAnswersAsTransformWrites(t *testing.T) {
	const records = `{"id":9007199254740993,"title":"Caf\u00e9 \u001b[2J \"x\"","tags":["p","q\u009b"],"kind":"a","v":[1,"Infinity"],"year":1999,"more":{"k": [1, null]},"label":"x"}
{"id":2,"title":"","tags":[],"kind":14,"v":{"size":2,"indices":[0],"values":[1e-7]},"year":"2.5","more":"\u00e9","label":1}
`
	model, docs := savedModel(t, "model", mixedStages(t)...), tempFile(t, "docs.jsonl", records)
	s := startServer(t, "--model", model)
	for _, columns := range []string{"", "features,id", "id", "year,w,title,class"} {
		target, args := "/transform", []string{"transform", docs, "--model", model}
		if columns != "" {
			target, args = target+"?columns="+columns, append(args, "--columns", columns)
		}
		status, lines := s.call(t, "POST", target, records)
		require.Equal(t, 200, status, lines)
		asArray := func(lines string) string {
			return "[" + strings.ReplaceAll(strings.TrimSpace(lines), "\n", ",") + "]\n"
		}
		if want := succeed(t, args...); columns == "" {
			assert.JSONEq(t, asArray(want), asArray(lines))
			assert.Contains(t, lines, `"w":[2.0,"NaN"]`)
		} else {
			assert.Equal(t, want, lines)
		}
		_, array := s.call(t, "POST", target, asArray(records))
		assert.Equal(t, asArray(lines), array)
	}
	_, answer := s.call(t, "POST", "/transform?columns=k", "["+strings.Replace(mixedRecord, `"a"`, `"new"`, 1)+","+mixedRecord+"]")
	assert.Equal(t, `[null,{"k":0.0}]`+"\n", answer, "a row that the model skips keeps its place")
	_, answer = s.call(t, "POST", "/transform", " [ ] ")
	assert.Equal(t, "[]\n", answer)
	_, answer = s.call(t, "GET", "/model", "")
	assert.Contains(t, answer, `{"name":"label","type":"string","optional":true}`)
}

func TestServeAClassifierToManyClients(t *testing.T) {
	model := filepath.Join(t.TempDir(), "model")
	docs := tempFile(t, "docs.jsonl", strings.ReplaceAll(notesWithTopics, `"text"`, `"body"`))
	succeed(t, "fit", docs, "--text-field", "body", "--label", "topic", "--num-features", "64", "-o", model)
	s := startServer(t, "--model", model, "--columns", "id,prediction")
	var clients sync.WaitGroup
	for client := range 8 {
		clients.Go(func() {
			for id := client * 10; id < client*10+10; id++ {
				field, text, want := []string{"body", "text"}[client%2], []string{"rain", "goal"}[id%2], []string{"weather", "sport"}[id%2]
				_, answer := s.call(t, "POST", "/transform", fmt.Sprintf(`{"id":%d,%q:%q}`, id, field, text))
				assert.Equal(t, fmt.Sprintf(`{"id":%d,"prediction":%q}`+"\n", id, want), answer)
			}
		})
	}
	clients.Wait()
	o := s.stop()
	assert.Zero(t, o.status)
	assert.Regexp(t, `^textml: \S+ stopped\n$`, o.stderr)
}

func TestServeNamesTheBadRecordAndField(t *testing.T) {
	s := startServer(t, "--model", savedModel(t, "model", mixedStages(t)...))
	for _, c := range []struct {
		old, new       string
		status         int
		field, message string
	}{
		{`"title":"a b",`, ``, 422, "title", "is missing"},
		{`"a b"`, `null`, 422, "title", "null"},
		{`"a b"`, `["a"]`, 422, "title", "is a list, not text"},
		{`"a b"`, "\"\xff\"", 400, "title", "not UTF-8"},
		{`["p"]`, `["p",1]`, 422, "tags", "not a list of strings"},
		{`"year":1`, `"year":"soon"`, 422, "year", `is "soon", not a number`},
		{`"year":1`, `"year":"NaN"`, 422, "year", "NaN"},
		{`[1,2]`, `[1,2,3]`, 422, "v", "size 3"},
		{`[1,2]`, `{"size":2,"indices":[2],"values":[1]}`, 422, "v", "not a vector"},
		{`"year":1`, `"year":1,"label":"new"`, 422, "label", `"new"`},
		{`"year":1`, `"year":1,"year":2`, 400, "year", "twice"},
		{`"year":1`, `"year":1,"tf":2`, 422, "tf", "the model writes"},
		{`"year":1`, `"year":1,`, 400, "", "bad JSON at byte"},
		{`"year":1`, `"year":` + strings.Repeat("[", 100000), 400, "", "too deeply"},
		{mixedRecord, `"text"`, 400, "", "not a JSON object"},
	} {
		status, answer := s.call(t, "POST", "/transform", "["+mixedRecord+","+strings.Replace(mixedRecord, c.old, c.new, 1)+"]")
		var got refusal
		require.NoError(t, json.Unmarshal([]byte(answer), &got), answer)
		assert.Equal(t, c.status, status, answer)
		assert.Equal(t, new(1), got.Record, answer)
		assert.Equal(t, c.field, got.Field, answer)
		assert.Contains(t, got.Message, c.message)
		assert.NotRegexp(t, `pipeline|linalg|row 0`, got.Message)
	}
}

func TestServeRefusesWrongRequestsAndLogsThemSafely(t *testing.T) {
	s := startServer(t, "--model", wordsModel(t), "--max-body-bytes", "100", "--max-answer-bytes", "100", "--log-requests")
	cases := []struct {
		method, target, body string
		status               int
		message              string
	}{
		{"GET", "/health", "", 200, `{"status":"ok"}`},
		{"POST", "/health", "", 405, "takes GET"},
		{"GET", "/transform", "", 405, "takes POST"},
		{"GET", "/%1b%5b2J%0aforged", "", 404, "the routes are"},
		{"POST", "/transform", " ", 400, "empty"},
		{"POST", "/transform", `[] {}`, 400, "goes on after"},
		{"POST", "/transform", "\"\u009b2J\"", 400, `\u009b`},
		{"POST", "/transform?column=a", `{}`, 400, "the only parameter"},
		{"POST", "/transform?columns=words,words", `{}`, 400, "repeated"},
		{"POST", "/transform?columns=wrods", `{"body":"a"}`, 422, "no record has the chosen column"},
		{"POST", "/transform", strings.Repeat(" ", 101), 413, "--max-body-bytes"},
		{"POST", "/transform", `{"body":"` + strings.Repeat("a ", 40) + `"}`, 413, "--max-answer-bytes"},
	}
	for _, c := range cases {
		status, answer := s.call(t, c.method, c.target, c.body)
		assert.Equal(t, c.status, status, answer)
		assert.Contains(t, answer, c.message)
	}
	conn, finish := s.begin(t, "Transfer-Encoding: chunked")
	fmt.Fprintf(conn, "65\r\n%101s\r\n0\r\n\r\n", "")
	status, _ := finish()
	assert.Equal(t, 413, status, "a body of no stated length")
	require.NoError(t, conn.Close())

	log := s.stop().stderr
	assert.Equal(t, len(cases)+2, strings.Count(log, "\n"), log)
	assert.False(t, strings.ContainsFunc(log, func(c rune) bool { return c != '\n' && unicode.IsControl(c) }), "%q", log)
}

func TestServeLimitsConcurrencyAndDrains(t *testing.T) {
	const record = `{"body":"a"}`
	s := startServer(t, "--model", wordsModel(t), "--max-concurrent", "1")
	conn, finish := s.begin(t, fmt.Sprint("Content-Length: ", len(record)))
	status, _ := s.call(t, "POST", "/transform", record)
	assert.Equal(t, 503, status)
	status, _ = s.call(t, "GET", "/health", "")
	assert.Equal(t, 200, status)

	go s.stop()
	require.Eventually(t, func() bool {
		late, err := new(net.Dialer).DialContext(t.Context(), "tcp", s.address)
		return err != nil || late.Close() != nil
	}, time.Minute, time.Millisecond)
	fmt.Fprint(conn, record)
	_, answer := finish()
	assert.Equal(t, `{"words":["a"]}`+"\n", answer)
	assert.Zero(t, s.stop().status)
}

func TestServeTimesOutABodyThatDoesNotCome(t *testing.T) {
	_, finish := startServer(t, "--model", wordsModel(t), "--timeout", "500ms").begin(t, "Content-Length: 10")
	status, answer := finish()
	assert.Equal(t, 408, status, answer)
}

func TestServeStopsWorkWhenTheTimeRunsOut(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	seen := 0
	model, err := newRecordModel(pipeline.NewModel(pipeline.Func("text", "same", func(text string) (string, error) {
		seen++
		cancel()
		return text, nil
	})), 1)
	require.NoError(t, err)
	_, _, failure := model.answer(ctx, []byte(`{"text":"a"} {"text":"b"}`), nil, 1000)
	require.NotNil(t, failure)
	assert.Equal(t, 503, failure.status)
	assert.Equal(t, 1, seen)
}

func TestServeChecksItsFlags(t *testing.T) {
	for _, args := range [][]string{
		{}, {"--model", "m", "docs.jsonl"}, {"--model", "m", "--listen", ""}, {"--model", "m", "--listen", "localhost"},
		{"--model", "m", "--listen", ":"}, {"--model", "m", "--timeout", "0"}, {"--model", "m", "--max-concurrent", "0"},
	} {
		assert.Equal(t, 2, textml(t, "", append([]string{"serve"}, args...)...).status, args)
	}
	assert.Contains(t, succeed(t, "serve", "--help"), `(default "127.0.0.1:8080")`)
	assert.True(t, isLoopback(&net.TCPAddr{IP: net.IPv6loopback}))
	assert.False(t, isLoopback(&net.TCPAddr{IP: net.IPv6unspecified}))
}

// FuzzServeBody checks that any body gets an answer in JSON, and that only JSON is accepted.
func FuzzServeBody(f *testing.F) {
	for _, body := range []string{mixedRecord, "[" + mixedRecord + "," + mixedRecord + "]", mixedRecord + "\n" + mixedRecord, `[{"a":[`} {
		f.Add(body, false)
	}
	f.Add(`{"title":1,"tags":null,"kind":14,"v":"(2,[0],[1.0])","year":{"size":1,"indices":[],"values":[]},"id":"\ud800"}`, true)
	model, err := newRecordModel(pipeline.NewModel(mixedStages(f)...), 1)
	require.NoError(f, err)
	flags := &serveFlags{limits: serveLimits{1 << 20, 1 << 20, 1, time.Minute}}
	handler := newModelHandler(model, flags, func(string, ...any) {})
	countValues := func(t *testing.T, text string) (n int) {
		for values := json.NewDecoder(strings.NewReader(text)); values.More(); n++ {
			require.NoError(t, values.Decode(new(json.RawMessage)), text)
		}
		return n
	}
	f.Fuzz(func(t *testing.T, body string, choose bool) {
		target := map[bool]string{false: "/transform", true: "/transform?columns=id,features"}[choose]
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, httptest.NewRequestWithContext(t.Context(), "POST", target, strings.NewReader(body)))
		answer := w.Body.String()
		require.False(t, strings.ContainsFunc(answer, func(c rune) bool { return c != '\n' && unicode.IsControl(c) }), "%q", answer)
		if w.Code == http.StatusOK {
			require.Equal(t, countValues(t, strings.TrimPrefix(body, "\ufeff")), countValues(t, answer))
		} else {
			require.Contains(t, []int{400, 413, 422}, w.Code, answer)
			require.Equal(t, 1, countValues(t, answer))
		}
	})
}

func TestServeReadsPythonsNaN(t *testing.T) {
	server := startServer(t, "--model", wordsModel(t))
	status, answer := server.call(t, "POST", "/transform", `{"body": "NaN", "score": NaN, "range": [-Infinity, 1]}`)
	assert.Equal(t, http.StatusOK, status)
	assert.Equal(t, `{"body":"NaN","score":"NaN","range":["-Infinity",1],"words":["nan"]}`+"\n", answer)
	for _, record := range []string{`{"body": NaN}`, `{"text": NaN}`} {
		status, answer = server.call(t, "POST", "/transform", record)
		assert.Equal(t, http.StatusUnprocessableEntity, status)
		assert.Contains(t, answer, "is null")
	}
}
