//! The room for a row's directors, whose number changes with every step.

use std::collections::VecDeque;

use crate::lattice::{Director, Row};

/// Room for directors that rows have given up. A dense fluid's rows trade theirs in most steps, which
/// costs less than asking the allocator.
#[derive(Default)]
pub struct Spares(VecDeque<Vec<Director>>);

impl Spares {
    const MOST: usize = 16;

    /// Empties a row's directors, and leaves it room for the new ones but little more.
    pub fn make_room(&mut self, directors: &mut Vec<Director>, needed: usize) {
        directors.clear();
        let room = Row::room_for(needed);
        if directors.capacity() != room {
            let fitting = self.0.iter().rposition(|spare| spare.capacity() == room);
            let new = fitting.and_then(|n| self.0.swap_remove_back(n));
            let new = new.unwrap_or_else(|| Vec::with_capacity(room));
            if self.0.len() == Self::MOST {
                self.0.pop_front();
            }
            self.0.push_back(std::mem::replace(directors, new));
        }
    }
}
