//! Noticing that one id stands for two companies, as when a ticker has passed from one to another.

use super::notice::{Listed, MarketReason, Notice};

/// Words that unrelated companies share: legal forms, kinds of share, places and the like.
const COMMON_WORDS: &str = "adr ag america american bancorp bank capital cl class co com common companies company \
    corp corporation de etf financial first fund global group holding holdings inc income incorporated industries \
    international limited llc lp ltd national new nv of ordinary plc reit sa se series services shares stock systems \
    technologies technology the trust united us york";
/// The fewest letters of a word that counts when it is inside another. A shorter word turns up there by chance.
const SHORTEST_SUBSTRING: usize = 3;

/// Matched securities whose two names have nothing in common.
#[derive(Clone, Debug, Default)]
pub struct NameClashes(Vec<String>);

impl NameClashes {
    pub fn check(&mut self, id: &str, theirs: Option<&str>, ours: Option<&str>) {
        if let Some((theirs, ours)) = theirs.zip(ours).filter(|(a, b)| a != b && *a != id && *b != id)
            && are_unrelated(theirs, ours)
        {
            let clash = format!("{id} (“{theirs}” as “{ours}”)");
            if !self.0.contains(&clash) {
                self.0.push(clash);
            }
        }
    }

    pub fn warning(&self) -> Option<Notice> {
        Listed::any(&self.0).map(|pairs| Notice::new(MarketReason::NamesClash { pairs }))
    }
}

/// Whether two names share a word that is not common.
pub fn are_related(a: &str, b: &str) -> bool {
    share_a_word(a, b) == Some(true)
}

/// How alike two company names are, the least alike first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    Unrelated,
    /// A word of one is inside a word of the other, as SAP is in Sappi.
    Substring,
    /// A name is missing, or has only common words.
    Unknown,
    Word,
    Same,
}

pub fn likeness(a: Option<&str>, b: Option<&str>) -> Likeness {
    let Some((a, b)) = a.zip(b) else { return Likeness::Unknown };
    let letters = |name: &str| name.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "");
    if letters(a) == letters(b) {
        return Likeness::Same;
    }
    // A word may be two of the other name's: JPMORGAN and "JP Morgan".
    let has =
        |words: &[String], word: &String| words.contains(word) || words.windows(2).any(|two| two.concat() == *word);
    let own = significant_words(a);
    let other = significant_words(b);
    match share_a_word(a, b) {
        None => Likeness::Unknown,
        Some(false) => Likeness::Unrelated,
        _ if own.iter().any(|word| has(&other, word)) || other.iter().any(|word| has(&own, word)) => Likeness::Word,
        _ => Likeness::Substring,
    }
}

fn are_unrelated(a: &str, b: &str) -> bool {
    share_a_word(a, b) == Some(false)
}

/// Whether a significant word of one name is in the other. None if either name has only common words.
fn share_a_word(a: &str, b: &str) -> Option<bool> {
    let a = significant_words(a);
    let b = significant_words(b);
    // Sources space a name differently: JPMORGAN is in "JP Morgan".
    let meets = |words: &[String], other: &[String]| {
        let joined = other.concat();
        words
            .iter()
            .any(|word| other.contains(word) || (word.len() >= SHORTEST_SUBSTRING && joined.contains(word)))
    };
    (!a.is_empty() && !b.is_empty()).then(|| meets(&a, &b) || meets(&b, &a))
}

fn significant_words(name: &str) -> Vec<String> {
    let name = name.to_lowercase().replace(" and ", "&").replace(['.', '\'', '&', '+'], "");
    let is_significant = |word: &&str| word.len() > 1 && COMMON_WORDS.split(' ').all(|common| common != *word);
    name.split(|letter: char| !letter.is_alphanumeric())
        .filter(is_significant)
        .map(str::to_owned)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spelling_does_not_part_two_names_and_common_words_do_not_join_them() {
        assert!(!are_unrelated("OAKMERE CORP CLASS A", "Oak Mere Corporation"));
        assert!(!are_unrelated("ODALYS INC", "O'Daly's, Inc."));
        assert!(are_unrelated("BANK OF NEW YORK OAKMERE CORP", "Larchgate New York Income Corp."));
    }
}
