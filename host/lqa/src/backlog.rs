//! The replicas that no device has taken yet.

use std::ops::Range;

/// Disjoint ranges of replicas, handed out lowest first.
pub(crate) struct Backlog {
    /// Sorted, highest first.
    ranges: Vec<Range<u32>>,
    end: u32,
}

impl Backlog {
    pub fn new(replicas: Range<u32>) -> Self {
        Self {
            end: replicas.end,
            ranges: vec![replicas],
        }
    }

    pub fn len(&self) -> u32 {
        self.ranges.iter().map(|range| range.len() as u32).sum()
    }

    /// Up to `count` consecutive replicas.
    pub fn take(&mut self, count: u32) -> Option<Range<u32>> {
        let lowest = self.ranges.pop()?;
        let split = lowest.end.min(lowest.start.saturating_add(count));
        self.give_back(split..lowest.end);
        Some(lowest.start..split)
    }

    pub fn give_back(&mut self, replicas: Range<u32>) {
        let replicas = replicas.start..replicas.end.min(self.end);
        if !replicas.is_empty() {
            let place = (self.ranges).partition_point(|range| range.start > replicas.start);
            self.ranges.insert(place, replicas);
        }
    }

    /// Forgets the replicas from `end` on, now and when they are given back.
    pub fn truncate(&mut self, end: u32) {
        self.end = self.end.min(end);
        for range in std::mem::take(&mut self.ranges) {
            self.give_back(range);
        }
    }
}

/// The replicas that one device has taken and not yet finished.
#[derive(Default)]
pub(crate) struct Claim {
    /// From the lowest unfinished replica on.
    rest: Range<u32>,
    /// Those in `rest` that finished out of turn.
    early: std::collections::BTreeSet<u32>,
}

impl Claim {
    pub fn new(replicas: Range<u32>) -> Self {
        Self {
            rest: replicas,
            ..Self::default()
        }
    }

    pub fn owes(&self, replica: u32) -> bool {
        self.rest.contains(&replica) && !self.early.contains(&replica)
    }

    pub fn lowest_owed(&self) -> Option<u32> {
        self.rest.clone().next()
    }

    pub fn settle(&mut self, replica: u32) {
        self.early.insert(replica);
        while self.early.remove(&self.rest.start) {
            self.rest.start += 1;
        }
    }

    /// Hands all that is still owed back to `backlog`.
    pub fn release(self, backlog: &mut Backlog) {
        let mut start = self.rest.start;
        for done in self.early {
            backlog.give_back(start..done);
            start = done + 1;
        }
        backlog.give_back(start..self.rest.end);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_released_claim_comes_back_first_and_without_its_finished_replicas() {
        let mut backlog = Backlog::new(10..30);
        let mut claim = Claim::new(backlog.take(8).unwrap());
        assert_eq!(backlog.take(2), Some(18..20));
        [13, 10, 14, 17].into_iter().for_each(|r| claim.settle(r));
        assert_eq!(claim.lowest_owed(), Some(11));
        claim.release(&mut backlog);
        backlog.truncate(22);
        assert_eq!(backlog.len(), 6);
        let rest: Vec<_> = std::iter::from_fn(|| backlog.take(100)).collect();
        assert_eq!(rest, [11..13, 15..17, 20..22]);
    }
}
