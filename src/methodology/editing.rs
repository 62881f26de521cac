//! Keeps the words of edited rules true.

use super::{Methodology, MethodologyError, Step};
use crate::market::IndexId;

impl Methodology {
    /// Drops a step's own sentence where it no longer tells the truth, so that one is made from the
    /// rule, and gives it back once the rule is again the one that `rulebook` describes.
    pub fn reworded(&self, index: &IndexId, rulebook: &Self) -> Result<Self, MethodologyError> {
        let Some(original) = rulebook.index(index).or((index == self.id()).then_some(rulebook)) else {
            return Ok(self.clone());
        };
        self.edited(index, |definition| {
            for step in &mut definition.steps {
                let twin = original
                    .definition()
                    .steps
                    .iter()
                    .find(|was| (&was.id, was.on) == (&step.id, step.on));
                match twin.filter(|was| step.says.is_none() || step.says == was.says) {
                    Some(was) => step.says = was.says.clone().filter(|says| original.still_says(says, was, step)),
                    None => step.says = None,
                }
            }
        })
    }

    /// Whether the two steps differ only in parameters that the sentence has marks for.
    fn still_says(&self, says: &str, was: &Step, is: &Step) -> bool {
        let marks: Vec<_> = says
            .split('{')
            .skip(1)
            .filter_map(|part| Some(part.split_once('}')?.0))
            .collect();
        let parameters = self.parameters(was);
        let marked: Vec<_> = marks
            .iter()
            .filter_map(|mark| super::sentence::marked(&parameters, mark))
            .cloned()
            .collect();
        let undone = self.step_with(is, &marked);
        (&undone.rule, &undone.unless, &undone.finds) == (&was.rule, &was.unless, &was.finds)
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Setting, catalogue};
    use super::*;

    #[test]
    fn a_sentence_goes_only_while_it_would_be_false() {
        let rulebook = catalogue::find("morningstar-ai").unwrap();
        let set = |from: &Methodology, position, key, setting| {
            from.with_setting(from.id(), position, key, setting)
                .unwrap()
                .reworded(from.id(), &rulebook)
                .unwrap()
        };
        let sentence = |index: &Methodology, position: usize| index.sentence(&index.definition().steps[position]);
        let dearer = set(&rulebook, 4, "adtv_3m.at_least", Setting::Number(3_000_000.into()));
        assert!(sentence(&dearer, 4).starts_with("Keeps securities that trade at least $3m"));
        let flipped = set(&rulebook, 0, "in_morningstar_global.is", Setting::Flag(false));
        assert!(sentence(&flipped, 0).ends_with("is no."));
        assert_eq!(set(&flipped, 0, "in_morningstar_global.is", Setting::Flag(true)), rulebook);
    }
}
