package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"textml.example/textml/dataset"
	"textml.example/textml/feature"
	"textml.example/textml/internal/file/safefile"
	"textml.example/textml/pipeline"
)

const aboutWord2Vec = `Skip-gram with 100 dimensions on gcide, from one file of tokens, which is gensim's fastest input.
The best time and the mean score of four seeds for one epoch, and of two for five. We draw noise words once for a word's
context, and gensim for each pair; the number of updates is the same. Training is stochastic, so the vectors cannot be
equal: the vocabularies must be, and our score on WordSim-353 may be at most 0.02 below gensim's. For one epoch that is
the score of gensim trained from a list, which lowers its learning rate all the way, as textml and Spark do. From the
file it lowers it only halfway, and scores higher than both.`

func word2vecSuite(b *bench) error {
	if err := b.raceWord2Vec("hierarchical softmax, 1 epoch", feature.Word2Vec{MaxIter: 1}, b.rounds(4)); err != nil {
		return err
	}
	return b.raceWord2Vec("negative 5, 5 epochs", feature.Word2Vec{MaxIter: 5, Negative: 5, Sample: 1e-3}, b.rounds(2))
}

// gcideSentences writes each entry of gcide as a line of tokens, and returns the file.
func (b *bench) gcideSentences() (string, error) {
	corpus, err := b.corpus("gcide")
	if err != nil {
		return "", err
	}
	docs, err := dataset.Open(corpus)
	if err != nil {
		return "", err
	}
	defer docs.Close()
	tokenizer := &feature.RegexTokenizer{Pattern: `\W+`, OutputCol: "words"}
	frame, err := pipeline.NewModel(tokenizer).Transform(b.ctx, docs, "words")
	if err != nil {
		return "", err
	}
	words, err := frame.Tokens("words")
	if err != nil {
		return "", err
	}
	var lines bytes.Buffer
	for row := range words.Len() {
		if words.Count(row) > 0 {
			fmt.Fprintln(&lines, strings.Join(words.Row(row), " "))
		}
	}
	path := filepath.Join(b.temp, "gcide.txt")
	return path, os.WriteFile(path, lines.Bytes(), 0o600)
}

// raceWord2Vec races gensim on gcide. Both sides start from one file of
// tokenized sentences, and their times include reading it and the vocabulary.
//
// It records each side's best time over some seeds, and its mean
// score: that of one fit varies by about as much as the check allows.
func (b *bench) raceWord2Vec(name string, stage feature.Word2Vec, seeds int) error {
	sentences, err := b.gcideSentences()
	if err != nil {
		return err
	}
	var seconds, peerSeconds []float64
	var score, peerScore, listScore float64
	for seed := range seeds {
		stage.Seed = int64(seed + 1)
		var model *pipeline.PipelineModel
		elapsed, err := best(1, func() error {
			docs, err := dataset.Open(sentences)
			if err == nil {
				model, err = pipeline.New(&feature.Tokenizer{}, &stage).Fit(b.ctx, docs)
			}
			return err
		})
		if err != nil {
			return err
		}
		words, _ := pipeline.Find[*feature.Word2VecModel](model)
		vectors := filepath.Join(b.temp, "gcide.bin")
		if err := safefile.Write(vectors, words.WriteBinary); err != nil {
			return err
		}
		var peer map[string]float64
		err = b.pythonPeer(&peer, "gensim_word2vec.py", sentences, vectors,
			pipeline.Workers(b.ctx), stage.MaxIter, stage.Negative, stage.Sample, stage.Seed)
		if err != nil {
			return err
		}
		seconds, peerSeconds = append(seconds, elapsed), append(peerSeconds, peer["seconds"])
		score += peer["otherWordsim"] / float64(seeds)
		peerScore += peer["wordsim"] / float64(seeds)
		listScore += peer["listWordsim"] / float64(seeds)
	}
	b.compare(name, "gensim", slices.Min(seconds), slices.Min(peerSeconds), 1.5)
	b.figure("WordSim-353 of textml, "+name, score, "Spearman", "")
	b.figure("WordSim-353 of gensim, "+name, peerScore, "Spearman", "")
	if stage.MaxIter == 1 {
		b.figure("WordSim-353 of gensim from a list, "+name, listScore, "Spearman", "")
		peerScore = listScore
	}
	if score < peerScore-0.02 && !b.quick { // a quick run has too few words for a score
		return fmt.Errorf("%s: textml scores %.3f, and gensim %.3f", name, score, peerScore)
	}
	return nil
}
