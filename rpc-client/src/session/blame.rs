//! Finds the call that an error without an id belongs to.
//!
//! Every message that is awaited when such an error comes is a suspect. Those that get a reply of
//! their own are cleared, and when no more are left than there were errors, they get the error. So
//! a call that ran is not told that it was refused. Messages are known by their turn in the order
//! of sending.

use crate::error::Error;

#[derive(Default)]
pub(super) struct Blame {
    last_turn: u64,
    /// The last message that nobody waits for, until a later one is answered. It could be the cause
    /// of an error too, and would never be cleared.
    unheeded: Option<u64>,
    case: Option<Case>,
}

struct Case {
    error: Error,
    /// Of the last message that had been sent when the error came.
    last_turn: u64,
    suspects: usize,
    /// How many of the suspects are known to have failed.
    guilty: usize,
}

impl Blame {
    /// Gives the turn of a message that is sent now.
    pub(super) fn send(&mut self) -> u64 {
        self.last_turn += 1;
        self.last_turn
    }

    pub(super) fn send_unheeded(&mut self) {
        self.unheeded = Some(self.send());
    }

    pub(super) fn accuse(&mut self, error: Error, is_an_answer: bool, suspects: usize) {
        let is_certain = is_an_answer && self.unheeded.is_none();
        let guilty = self.case.as_ref().map_or(0, |case| case.guilty) + usize::from(is_certain);
        if is_certain || guilty == 0 {
            self.case = Some(Case { error, last_turn: self.last_turn, suspects, guilty });
        }
    }

    /// Hears that a message has had its own reply.
    pub(super) fn acquit(&mut self, turn: u64) {
        self.unheeded.take_if(|unheeded| *unheeded < turn);
        if let Some(case) = self.case_against(turn) {
            case.suspects -= 1;
        }
    }

    /// Hears that nobody waits for a message any more. Gives the error that may have been its own.
    pub(super) fn abandon(&mut self, turn: u64) -> Option<Error> {
        self.unheeded = self.unheeded.max(Some(turn));
        let case = self.case_against(turn)?;
        case.suspects -= 1;
        case.guilty = case.guilty.saturating_sub(1);
        Some(Error::outcome_unknown(format!("meanwhile, without an id: {}", case.error.text())))
    }

    fn case_against(&mut self, turn: u64) -> Option<&mut Case> {
        self.case.as_mut().filter(|case| turn <= case.last_turn)
    }

    /// The error for every awaited message up to a turn, once that is settled.
    pub(super) fn verdict(&mut self) -> Option<(u64, Error)> {
        let case = self.case.take_if(|case| case.suspects <= case.guilty)?;
        Some((case.last_turn, case.error))
    }
}
