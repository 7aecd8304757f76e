//! The levels of all nets, and which of their readers have yet to see a change.

/// A net's number, as in Yosys's JSON, where the first two are free for the constants.
pub type Net = u32;

pub const LOW: Net = 0;
pub const HIGH: Net = 1;

pub struct Nets {
    levels: Vec<bool>,
    readers: Vec<Vec<u32>>,
    /// A bit for each reader.
    disturbed: Vec<u64>,
}

impl Nets {
    /// `inputs` has the nets of each reader in turn. All readers start disturbed.
    pub fn new(count: usize, inputs: impl Iterator<Item = Vec<Net>>) -> Self {
        let mut nets = Self {
            levels: vec![false; count],
            readers: vec![Vec::new(); count],
            disturbed: Vec::new(),
        };
        nets.levels[HIGH as usize] = true;
        for (reader, inputs) in inputs.enumerate() {
            nets.disturbed.resize(reader / 64 + 1, 0);
            nets.disturbed[reader / 64] |= 1 << (reader % 64);
            for net in inputs {
                nets.readers[net as usize].push(reader as u32);
            }
        }
        nets
    }

    pub fn get(&self, net: Net) -> bool {
        self.levels[net as usize]
    }

    /// The number on some nets, of which the first is its lowest bit.
    pub fn number(&self, nets: &[Net]) -> u64 {
        (nets.iter().rev()).fold(0, |number, &net| number << 1 | u64::from(self.get(net)))
    }

    pub fn set(&mut self, net: Net, level: bool) {
        if std::mem::replace(&mut self.levels[net as usize], level) != level {
            for &reader in &self.readers[net as usize] {
                self.disturbed[reader as usize / 64] |= 1 << (reader % 64);
            }
        }
    }

    /// Calms the first disturbed reader below `end`. There must be none below `start`.
    pub fn take_disturbed(&mut self, start: usize, end: usize) -> Option<usize> {
        let words = self.disturbed.get_mut(start / 64..)?;
        let offset = words.iter().position(|&word| word != 0)?;
        let word = &mut words[offset];
        let reader = (start / 64 + offset) * 64 + word.trailing_zeros() as usize;
        (reader < end).then(|| {
            *word &= *word - 1;
            reader
        })
    }
}

/// Pairs each net with its bit of `number`.
pub fn spread(nets: &[Net], number: u64) -> impl Iterator<Item = (Net, bool)> {
    (nets.iter().enumerate()).map(move |(bit, &net)| (net, number >> bit & 1 == 1))
}
