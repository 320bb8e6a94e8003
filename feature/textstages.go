package feature

import "textml.example/textml/internal/text/textstage"

// A search index saves these stages with itself. Others must be passed again when it is opened.
func init() {
	textstage.Register[NGram]()
	textstage.Register[RegexTokenizer]()
	textstage.Register[Stemmer]()
	textstage.Register[StopWordsRemover]()
	textstage.Register[TerrierTokenizer]()
	textstage.Register[Tokenizer]()
	textstage.Register[UnicodeTokenizer]()
}
