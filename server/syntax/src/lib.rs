//! Text to a lossless tree of s-expressions. Parsing never fails.
