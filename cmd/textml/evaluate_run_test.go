package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestEvaluateARun(t *testing.T) {
	qrels := tempFile(t, "qrels", "1 0 a 1\n1 0 b 0\n1 0 c 1\n1 0 d 1\n")
	run := "1 Q0 a 1 9.5 x\n1 Q0 b 2 7 x\n1 Q0 c 3 2 x\n"
	o := textml(t, run, "evaluate", "--qrels", qrels, "--run", "-", "-k", "5")
	assert.Equal(t, outcome{stdout: `queries      1
MAP@5        0.5556
nDCG@5       0.7039
precision@5  0.4000
recall@5     0.6667
`}, o)

	run = succeed(t, "search", searchCase("docs.jsonl"), "--queries", searchCase("queries.tsv"), "--format", "trec")
	o = textml(t, run, "evaluate", "--qrels", searchCase("qrels-beir.tsv"), "--run", "-", "--format", "json")
	assert.JSONEq(t, `{"k":10,"queries":1,"unanswered":0,"unjudged":1,"map":1,"ndcg":1,"precision":0.1,"recall":1}`, o.stdout)
	assert.Contains(t, o.stderr, `the qrels lack 1 of the run's 2 queries, such as "q9"`)
}

func TestPaddedTopicsEvaluateAgainstEitherSpelling(t *testing.T) {
	run := succeed(t, "search", searchCase("docs.trec"), "--queries", searchCase("topics51.txt"), "--format", "trec")
	assert.Regexp(t, "^51 Q0 d1 ", run, "as the judgements of those topics have it")
	for _, topic := range []string{"51", "051"} {
		o := textml(t, run, "evaluate", "--qrels", tempFile(t, "qrels", topic+" 0 d1 1\n"), "--run", "-")
		assert.Regexp(t, `nDCG@10 +1.0000`, o.stdout)
		assert.Empty(t, o.stderr)
	}
}

func TestEvaluateGradesOfWhichOneIsTheBest(t *testing.T) {
	args := []string{"evaluate", "--qrels", tempFile(t, "qrels", "1 a 1\n1 b 2\n1 c 3\n1 d 4\n1 e -1"), "--run", "-", "-k", "1"}
	o := textml(t, "1 Q0 a 1 1 x", args...)
	assert.Regexp(t, `nDCG@1 +0.2500`, o.stdout)
	assert.Contains(t, o.stderr, "--reverse-grades")
	o = textml(t, "1 Q0 a 1 1 x", append(args, "--reverse-grades")...)
	assert.Regexp(t, `nDCG@1 +1.0000`, o.stdout)
	assert.Empty(t, o.stderr)
}

func TestEvaluateSaysWhatDoesNotFit(t *testing.T) {
	qrels := tempFile(t, "qrels", "q1 d1 1\nq2 d1 1\n")
	for run, want := range map[string]outcome{
		"1 Q0 d1 1 1 x":                {status: 1, stderr: `they share none; the run has ["1"], and the qrels ["q1" "q2"]`},
		"":                             {status: 1, stderr: "the run is empty"},
		"q1 Q0 d1 1":                   {status: 1, stderr: "line 1: 4 fields, not"},
		"q1 Q0 d1 1 1 x":               {stderr: `lacks 1 of the 2 judged queries, such as "q2"`},
		"q1 Q0 0 1 1 x\nq2 Q0 0 1 1 x": {stderr: "no document of the run is judged"},
	} {
		o := textml(t, run, "evaluate", "--qrels", qrels, "--run", "-")
		assert.Equal(t, want.status, o.status, run)
		assert.Contains(t, o.stderr, want.stderr)
	}
	gaps := textml(t, "1 Q0 a 1 1 x\n4 Q0 a 1 1 x", "evaluate", "--qrels", tempFile(t, "qrels", "1 a 1\n2 a 1"), "--run", "-")
	assert.Contains(t, gaps.stderr, "--number-queries")
	for _, args := range [][]string{{}, {"--run", "x", "-k", "-1"}, {"--run", "x", "--format", "xml"}, {"--run", "x", "y"}} {
		assert.Equal(t, 2, textml(t, "", append([]string{"evaluate", "--qrels", qrels}, args...)...).status, args)
	}
}
