// Package search ranks documents for keyword queries, with BM25 or DPH.
//
// There are two ways to run, with the same results to the last bit. [Run] streams
// a corpus once for a list of queries. An [Index] is built once, answers any query
// quickly, takes updates and deletions, and can be saved. A [Batch] is Run in
// steps, for a corpus that is spread over machines.
//
// # The corpus
//
// A corpus is a [pipeline.Dataset] with these columns, as the Articles option of
// package dataset reads them:
//
//	text           what is searched; it includes the title, if that is to be searched too
//	id             optional; a document with none goes by the number of its row
//	title          optional; without the column, the rules for titles do not apply
//	titleOptional  optional, a float; where it is not 0, the document is found without a title
//
// # Presets
//
// The default suits English news, and agrees with the Terrier search engine. It
// reads only ASCII letters and short numbers, scores by [DPH], and has two title
// rules: a document whose title is blank counts in the statistics but is never
// returned, and one whose title nearly repeats a better one's is left out.
//
// For anything else, pass [General]. It reads words of every script and numbers
// of any length, scores by [LuceneBM25], and hides nothing. An index remembers its
// preset. [Analysis], [ScoreBy], [TitleDistance] and [KeepUntitled] change single parts of either.
//
// # Results
//
// A query is a bag of words. A document's score is the sum of the [Scorer]'s
// values for the query's terms, a repeated term counting each time. Only scores
// above zero are results, and ties go to the earlier document.
//
// A [Result] says what was left out on the way: the words that the tokenizer or
// the stop list dropped, the hits that the title rules hid, and, if it is empty,
// the [Reason].
//
// # An index in a service
//
// [Index.Add], [Index.Update] and [Index.Delete] leave an index that answers as
// one built afresh from what remains. Each publishes a new snapshot, so a search
// never waits for a write or a save, and sees all of a write or none of it.
// Writes take turns, and one that merges segments takes longer than the others.
//
// An index holds no texts and no fields but the id and the title. Keep those in
// your own store, by id. A [Filter] decides by id which documents may be returned;
// [Index.Highlights], [Snippet] and [Index.MoreLike] work on a text that you pass.
//
// Changes live in memory until [Index.Save] writes the whole index. It fails with
// [ErrConflict] if another process has saved to the file in the meantime.
//
// # Costs
//
// Nothing is cached, so a query costs the same the first time as later. With a
// built-in scorer, a short query and a small [Top], bounds that are stored in the
// index spare it from scoring most matches. Otherwise it scores them all, with the
// same result. A Filter that refuses most documents has that effect too.
//
// The rule for near titles compares each hit with all before it. For a large Top
// it costs more than the search; TitleDistance(0) turns it off.
package search
