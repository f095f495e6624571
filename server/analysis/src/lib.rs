//! What a SemGuS file means to its user: findings, rule states, reuse and text edits.
