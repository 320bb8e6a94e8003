package dataset_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"textml.example/textml/dataset"
)

func TestWhereIDsComeFrom(t *testing.T) {
	var table strings.Builder
	require.NoError(t, parquet.Write(&table, []struct {
		ID   int64  `parquet:"_id"`
		Text string `parquet:"text"`
	}{{7, "oil"}}))
	for _, c := range []struct {
		name, content, ids string
		opts               options
	}{
		{"d.jsonl", `{"pid":"x","_id":"a","text":""}` + "\n" + `{"DocNo":7,"text":""}` + "\n" + `{"doc_id":"c","text":""}`, "a 7 c", nil},
		{"d.jsonl", `{"_id":"x","id":"a","text":""}` + "\n" + `{"id":null,"pid":"x","text":""}`, "a 1", nil},
		{"d.jsonl", `{"_id":{"$oid":"5f"},"text":""}` + "\n" + `{"_id":{"a":1},"docid":[1],"text":""}`, "5f 1", nil},
		{"d.jsonl", `{"pid":"p1","passage":"oil","docid":"d1"}`, "p1", options{dataset.TextField("passage")}},
		{"d.jsonl", `{"id":"x","m":{"url":"a"},"text":""}` + "\n" + `{"_id":"x","text":""}`, "a 1", options{dataset.IDField("m.url")}},
		{"d.jsonl", `{"_id":"a","title":"Oil"}`, "a", nil},
		{"d.parquet", table.String(), "7", nil},
		{"d.csv", "docno,text\na,oil\n", "a", nil},
		{"d.csv", "7,\"oil, gas\"\n9,coal\n", "7 9", nil},
		{"d.csv", "7,oil,\n9,coal,\n", "7 9", nil},
		{"d.docs", "MED-10\toil, gas; coal\nMED-14\t\"tar\" sands\n", "MED-10 MED-14", nil},
		{"d.txt", "ada\tthe first one\nbob\tthe second\n", "ada bob", nil},
		{"d.tsv", "0\t\"An open quote\n1\tand a \"closed\" one\n2\t\n", "0 1 2", nil},
		{"d.tsv", "D1\tu\tOil\tprices rise\nD2\tv\tGas\tprices fall\n", "D1 D2", options{dataset.TextField("4")}},
		{"d.tsv", "oil prices\t5\ngas prices\t6\n", "5 6", options{dataset.TextField("1"), dataset.IDField("2")}},
		{"d.tsv", "ham\tsee you\nspam\twin now\nham\tat home\n", "0 1 2", options{dataset.TextField("2")}},
		{"d.txt", "oil prices\trise\ngas prices\tfall\n", "0 1", nil},
		{"d.txt", "7\toil\n9\tgas\n", "0 1", options{dataset.As(dataset.Lines)}},
	} {
		docs := open(t, file(t, c.name, c.content), append(c.opts, dataset.Articles(5))...)
		assert.Equal(t, c.ids, strings.Join(column(t, docs, "id"), " "), c.content)
	}
	for _, header := range []string{"pid\tpassage\n", "key\tstuff\n"} {
		err := failure(t, file(t, "d.tsv", header+"7\toil prices\n9\tgas prices\n"), dataset.Articles(5))
		assert.ErrorContains(t, err, "the TextField option", "a header is no document")
	}
	for saving, content := range savings(t, "d1\toil é\nd2\tgas\n") {
		docs := open(t, file(t, "collection", content), dataset.Articles(5))
		assert.Equal(t, `{"id":"d1","text":"oil é"}`+"\n"+`{"id":"d2","text":"gas"}`+"\n", jsonLines(t, docs), saving)
	}
}

func TestOptionalTitlesInWholeAndInParts(t *testing.T) {
	docs := open(t, file(t, "d.jsonl", `{"_id":"a","title":null,"contents":[]}
{"contents":[]}
{"docid":"c","contents":"x"}
{"id":"","title":"","text":"x"}
`), dataset.Articles(5), dataset.EmptyIDs(), dataset.OptionalTitles())
	want := `{"id":"a","title":"","text":"","titleOptional":0.0}
{"id":"","title":"","text":"","titleOptional":0.0}
{"id":"c","title":"","text":"x","titleOptional":1.0}
{"id":"","title":"","text":"x","titleOptional":1.0}
`
	assert.Equal(t, want, jsonLines(t, docs))
	assert.Equal(t, []int{2, 1}, []int{docs.Stats().Unnamed, docs.Stats().Untitled})

	parts, err := docs.Parts(20)
	require.NoError(t, err)
	got := ""
	for _, part := range parts {
		packed, err := part.MarshalBinary()
		require.NoError(t, err)
		var sent dataset.Part
		require.NoError(t, sent.UnmarshalBinary(packed))
		rows, err := sent.Open(nil)
		require.NoError(t, err)
		got += jsonLines(t, rows)
	}
	assert.Equal(t, want, got)

	untitled := open(t, file(t, "d.jsonl", `{"contents":[]}`), dataset.Articles(5), dataset.OptionalTitles())
	assert.Contains(t, jsonLines(t, untitled), `"titleOptional":1.0`, "no record has a title")
}

const smartDocs = ".I 1\n.T \nBoats and\nships\n.A\nAda\n.W\n the ferry\n.In port\n.5 knots\n.X\n1\t5\t1\n\n.I 002\n.W\n.I 3\n.T\nOnly é\n"

func TestSMART(t *testing.T) {
	for saving, content := range savings(t, smartDocs) {
		assert.Equal(t, `{"id":"1","title":"Boats and ships","text":"Ada the ferry .In port .5 knots"}
{"id":"002","title":"","text":""}
{"id":"3","title":"Only é","text":""}
`, jsonLines(t, open(t, file(t, "cran.txt", content))), saving)
	}
	var long strings.Builder
	for i := range 3000 {
		fmt.Fprintf(&long, ".I %d\n.W\n%s\n", i, strings.Repeat("x", 100))
	}
	assert.Len(t, column(t, open(t, file(t, "all", long.String())), "id"), 3000, "over several chunks")
	assert.ErrorContains(t, failure(t, file(t, "all", smartDocs+".I\n.W\nx\n")), "line 19: there is no id after .I")
	assert.ErrorContains(t, failure(t, file(t, "all", "x\n"+smartDocs), dataset.As(dataset.SMART)), "where .I and an id should be")
}

func TestEntitiesInTREC(t *testing.T) {
	for marked, want := range map[string]string{
		"caf&eacute; &#233;&#xE9; &Uuml;ber":    "café éé Über",
		"long&hyph;term&blank;x &sect;5 &semi;": "long-term x §5 ;",
		"AT&T R&D; &notes; &copy 2 && &; &":     "AT&T R&D; &notes; &copy 2 && &; &",
		"&amp;eacute; &lt;b&gt; a&b&amp;c":      "&eacute; <b> a&b&c",
	} {
		docs := open(t, file(t, "d.trec", "<DOC><DOCNO>1</DOCNO>"+marked+"</DOC>"))
		assert.Equal(t, []string{want}, column(t, docs, "text"))
	}
}

var queryFiles = [][2]string{
	{"q", "7\tferry\n9\tcafé violin\n"},
	{"q.txt", "qid\tquery\tnarrative\n7\tferry\tboats\n9\tcafé violin\t\n"},
	{"q", "nr\tfrage\n7\tferry\n9\tcafé\tviolin\n"},
	{"q.tsv", "\"qid\"\t\"query\"\n\"7\"\t\"ferry\"\n\"9\"\t\"café violin\"\n"},
	{"q", "Our queries\n\nQuery,Query ID\nferry,7\n,\nQuery,Query ID\n\"café violin\",9\n"},
	{"q.csv", "7,ferry\n9,café, violin\n"},
	{"q.csv", "sep=;\nkey;text\n7;ferry\n9;café violin\n"},
	{"q", `{"_id":"7","text":"ferry","metadata":{"query":"x"}}` + "\n" + `{"_id":9,"text":"caf\u00e9 violin"}`},
	{"q.json", "[\n{\"query_id\":7,\n\"title\":\"ferry\"},\n{\"qid\":9,\"id\":1,\"query\":\"café violin\",\"text\":\"x\"}]"},
	{"q", ".I 7\n.W\nferry\n.A\nAda\n.I 9\n.T\ncafé\n.W\nviolin\n"},
	{"q", "<top>\n<num> Number: 007\n<title> Topic: ferry\n</top>\n<top><num>9</num><query>café violin</query></top>"},
	{"q", `<?xml version="1.0"?>` + "\n<!-- <topic number='1'></topic> -->\n<webtrack><name>Round 1</name>\n" +
		"<topic\nnumber=\"7\" type='x'><query>ferry</query><subtopic number=\"1\">x</subtopic></topic>\n" +
		"<topic id='9'><title><![CDATA[café]]> <b>violin</b></title></topic></webtrack>\n"},
	{"q", "<topics><top><num>7</num><EN-title>ferry</EN-title></top><top><num>9</num><title>caf&#233; violin</title></top></topics>"},
	{"q", "<parameters><index>x</index><query><number>7</number><text>ferry</text></query>\n<query id=\"9\">café violin</query></parameters>"},
}

func TestQueryFiles(t *testing.T) {
	for _, f := range queryFiles {
		for saving, content := range savings(t, f[1]) {
			queries, err := dataset.ReadQueries(file(t, f[0], content))
			require.NoError(t, err, "%s: %s", saving, f[1])
			require.Equal(t, []dataset.Query{{ID: "7", Text: "ferry"}, {ID: "9", Text: "café violin"}}, queries, "%s: %s", saving, f[1])
		}
	}
	var table strings.Builder
	require.NoError(t, parquet.Write(&table, []struct {
		ID    int64  `parquet:"_id"`
		Title string `parquet:"title"`
		Text  string `parquet:"text"`
	}{{7, "", "ferry"}}))
	for _, c := range []struct {
		name, content string
		want          dataset.Query
	}{
		{"q.tsv", "boats\t\"ferry\n", dataset.Query{ID: "boats", Text: `"ferry`}},
		{"q.csv", "query\nferry, boat\n", dataset.Query{Text: "ferry, boat"}},
		{"q.tsv", "7;ferry\n", dataset.Query{ID: "7", Text: "ferry"}},
		{"q.parquet", table.String(), dataset.Query{ID: "7", Text: "ferry"}},
		{"q", "<?xml version='1.0' encoding='ISO-8859-1'?><topic id='7'>caf\xe9</topic>", dataset.Query{ID: "7", Text: "café"}},
		{"q", "<?xml version='1.0' encoding='UTF-16'?><topic id='7'>café</topic>", dataset.Query{ID: "7", Text: "café"}},
		{"q.jsonl", `{"question":"ferry"}`, dataset.Query{Text: "ferry"}},
		{"q", "<top><num>007</num><title>ferry</title></top>", dataset.Query{ID: "007", Text: "ferry"}},
	} {
		queries, err := dataset.ReadQueries(file(t, c.name, c.content))
		require.NoError(t, err)
		assert.Equal(t, []dataset.Query{c.want}, queries)
	}
}

func TestQueriesBeforeTheirIDsOrAfterAColon(t *testing.T) {
	for _, f := range [][2]string{
		{"q.tsv", "ferry\t7\na380 wing\t9\n"}, {"q.txt", "ferry\t7\na380 wing\t9"}, {"q.csv", "ferry,7\n\"a380 wing\",9"},
		{"q", "7:ferry\n\n9: a380 wing\n"}, {"q.txt", "7:1:ferry\n9:4:a380 wing"},
	} {
		queries, err := dataset.ReadQueries(file(t, f[0], f[1]))
		require.NoError(t, err, f[1])
		assert.Equal(t, []dataset.Query{{ID: "7", Text: "ferry"}, {ID: "9", Text: "a380 wing"}}, queries, f[1])
	}
	for content, want := range map[string]dataset.Query{
		"ferry\tq7\nviolin\tq9": {ID: "q7", Text: "ferry"},
		"q7\t737\nq9\ta380":     {ID: "q7", Text: "737"},
	} {
		queries, err := dataset.ReadQueries(file(t, "q.tsv", content))
		require.NoError(t, err)
		assert.Equal(t, want, queries[0])
	}
}

func TestAPlainListOfQueriesStaysOne(t *testing.T) {
	for _, f := range [][2]string{
		{"q.txt", "oil\tspill\ngas\tleak"}, {"q.txt", "7,ferry\n9,violin"}, {"q", "1984 orwell\n2001 odyssey"},
		{"q", "query\ntext\nid"}, {"q", "7\tferry\noil\ngas"}, {"q.csv", "paris, france\nrome, italy"}, {"q.tsv", "oil\ngas"},
		{"q", `{"a": 1} in python` + "\noil"}, {"q", "<div> tag\n<topic> tag"}, {"q", ".I think\noil"}, {"q", "sep=;\noil"},
		{"q", "title, author\noil"}, {"q", "1:18 cars\n3:10 to yuma"}, {"q", "2001: a space odyssey"},
		{"q", "2001: odyssey\n1984: orwell"}, {"q.csv", "paris, 2024\nrome, 1960"},
	} {
		var want []dataset.Query
		for line := range strings.SplitSeq(f[1], "\n") {
			want = append(want, dataset.Query{Text: line})
		}
		queries, err := dataset.ReadQueries(file(t, f[0], f[1]))
		require.NoError(t, err)
		assert.Equal(t, want, queries)
	}
}

func TestFaultsInQueryFiles(t *testing.T) {
	for _, c := range [][3]string{
		{"q", "7\tferry\n8 oil\n9\tviolin\n", `line 2: the row has no '\t' between an id and a query`},
		{"q", "qid,query\n,ferry\n", "line 2: the query has no id"},
		{"q", "qid,query,notes\n7,a,b,c\n", "line 2: the row has 4 fields, not 3"},
		{"q", "qid,query\n7,\"ferry\n", "line 2: a quoted field opens here"},
		{"q.csv", "qid,a,b\n7,x,y\n", `the fields are ["qid" "a" "b"]`},
		{"q.jsonl", "// ours\n" + `{"id":1,"text":"x"}`, "line 1: the record is not one JSON object"},
		{"q", `{"id":1,"body":"x"}`, `line 1: no field is named "query"`},
		{"q", `{"id":1,"text":"x"}` + "\n" + `{"id":2,"text":["x"]}`, `line 2: field "text" is a list`},
		{"q", `{"id":1,"text":"x"}` + "\n" + `{"id":2,`, "line 2: "},
		{"q", "<topics>\n<topic><query>x</query></topic></topics>", "line 2: the <topic> needs a number"},
		{"q", "<top><num>1<title>x</top>\n<num>2<title>y</top>", "line 2: there is"},
	} {
		_, err := dataset.ReadQueries(file(t, c[0], c[1]))
		assert.ErrorContains(t, err, c[2])
	}
}

func FuzzQueries(f *testing.F) {
	for i, seed := range queryFiles {
		f.Add(seed[1], uint8(0))
		f.Add(seed[1], uint8(i))
	}
	f.Add("ferry\t7\na b\t9", uint8(0))
	f.Add("7:1:ferry\n9:4:violin", uint8(0))
	formats := []dataset.Format{"", dataset.CSV, dataset.TSV, dataset.JSON, dataset.TREC, dataset.SMART}
	f.Fuzz(func(t *testing.T, data string, choice uint8) {
		queries, err := dataset.ReadQueries("-", dataset.Stdin(strings.NewReader(data)), dataset.As(formats[int(choice)%len(formats)]))
		require.True(t, err == nil || queries == nil)
		for _, q := range queries {
			require.Equal(t, strings.ToValidUTF8(q.ID+q.Text, ""), q.ID+q.Text)
			require.Equal(t, strings.TrimSpace(q.Text), q.Text)
		}
	})
}

// FuzzCollections covers SMART documents, entities, and the choice of ids.
func FuzzCollections(f *testing.F) {
	for _, seed := range []string{
		smartDocs, "<DOC><DOCNO>1</DOCNO>&eacute;&#x41;&hyph;&not</DOC>", "d1\toil\nd2\t\"gas\"\n", `{"_id":{"$oid":"a"},"contents":"x"}`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data string) {
		checkSkipping(t, data, options{dataset.Articles(2), dataset.OptionalTitles()})
		checkSkipping(t, data, options{dataset.As(dataset.SMART)})
	})
}

func ExampleReadQueries() {
	queries, _ := dataset.ReadQueries("-", dataset.Stdin(strings.NewReader("q7\tferry\nq9\tviolin strings\n")))
	fmt.Printf("%+v\n", queries)
	// Output: [{ID:q7 Text:ferry} {ID:q9 Text:violin strings}]
}
