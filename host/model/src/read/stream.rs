//! From the bytes of a file to its content: gzip, the size limit, byte-order marks and UTF-16.

use std::io::{self, BufRead, BufReader, Chain, Cursor, ErrorKind, Read};

use flate2::Crc;
use flate2::read::MultiGzDecoder;

use super::error::{Fault, Result};
use crate::limits::MAX_FILE_BYTES;

/// How much of the content detection may look at.
const HEAD_BYTES: u64 = 1 << 20;

const OTHER_CONTAINERS: [(&[u8], &str); 4] = [
    (b"PK\x03\x04", "a zip archive (or .xlsx, or .npz)"),
    (b"BZh91AY", "compressed with bzip2"),
    (b"\xfd7zXZ", "compressed with xz"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd"),
];

fn first_bytes(input: &mut dyn Read) -> io::Result<Cursor<Vec<u8>>> {
    let mut bytes = Vec::new();
    input.take(8).read_to_end(&mut bytes)?;
    Ok(Cursor::new(bytes))
}

/// The unzipped bytes, counted, checksummed and limited.
pub(super) struct Meter<'a> {
    input: Box<dyn Read + 'a>,
    gzipped: bool,
    crc: Crc,
    size: u64,
}

impl<'a> Meter<'a> {
    pub fn unzipping(input: &'a mut dyn Read) -> Result<Self> {
        let start = first_bytes(input)?;
        let gzipped = start.get_ref().starts_with(b"\x1f\x8b");
        let whole = start.chain(input);
        Ok(Self {
            input: if gzipped {
                Box::new(MultiGzDecoder::new(whole))
            } else {
                Box::new(whole)
            },
            gzipped,
            crc: Crc::new(),
            size: 0,
        })
    }

    pub fn checksum(&self) -> u32 {
        self.crc.sum()
    }

    pub fn size(&self) -> u64 {
        self.size
    }
}

impl Read for Meter<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer).map_err(|error| {
            if self.gzipped && error.kind() != ErrorKind::Interrupted {
                io::Error::other(format!("the gzip data is truncated or damaged ({error})"))
            } else {
                error
            }
        })?;
        self.crc.update(&buffer[..count]);
        self.size += count as u64;
        if self.size > MAX_FILE_BYTES {
            return Err(io::Error::other(format!(
                "the content is larger than the limit of {} GiB",
                MAX_FILE_BYTES >> 30
            )));
        }
        Ok(count)
    }
}

/// The content, as UTF-8 if it is text, with its beginning open to inspection.
pub(super) struct Stream<'a>(Chain<Cursor<Vec<u8>>, Box<dyn Read + 'a>>);

impl<'a> Stream<'a> {
    pub fn open(input: &'a mut dyn Read) -> Result<Self> {
        let mut rest = decoded(input)?;
        let mut head = Vec::new();
        if let Err(error) = rest.by_ref().take(HEAD_BYTES).read_to_end(&mut head) {
            let line = memchr::memchr_iter(b'\n', &head).count() as u64 + 1;
            return Err(Fault::at(line, error));
        }
        if head.trim_ascii().is_empty() && (head.len() as u64) < HEAD_BYTES {
            return Err(Fault::new("the file is empty"));
        }
        Ok(Self(Cursor::new(head).chain(rest)))
    }

    /// The beginning of the content. Its last line may be cut short.
    pub fn head(&self) -> &[u8] {
        self.0.get_ref().0.get_ref()
    }
}

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer)
    }
}

fn decoded<'a>(input: &'a mut dyn Read) -> Result<Box<dyn Read + 'a>> {
    let mut start = first_bytes(input)?;
    let is_container = |(magic, _): &&(&[u8], &str)| start.get_ref().starts_with(magic);
    if let Some((_, container)) = OTHER_CONTAINERS.iter().find(is_container) {
        return Err(Fault::new(format!(
            "the file is {container}; unpack or export it first (only gzip is read directly)"
        )));
    }
    let (mark_len, utf16): (u64, Option<ByteOrder>) = match start.get_ref()[..] {
        [0xef, 0xbb, 0xbf, ..] => (3, None),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(Fault::new("the file is UTF-32; save it as UTF-8"));
        }
        [0xff, 0xfe, ..] => (2, Some(u16::from_le_bytes)),
        [0xfe, 0xff, ..] => (2, Some(u16::from_be_bytes)),
        [1..=127, 0, 1..=127, 0, ..] => (0, Some(u16::from_le_bytes)),
        [0, 1..=127, 0, 1..=127, ..] => (0, Some(u16::from_be_bytes)),
        _ => (0, None),
    };
    start.set_position(mark_len);
    let content = start.chain(input);
    Ok(match utf16 {
        None => Box::new(content),
        Some(order) => Box::new(Utf16 {
            input: BufReader::new(content),
            order,
            pending: Cursor::default(),
        }),
    })
}

type ByteOrder = fn([u8; 2]) -> u16;

/// Turns UTF-16 into UTF-8.
struct Utf16<R> {
    input: R,
    order: ByteOrder,
    pending: Cursor<Vec<u8>>,
}

impl<R: BufRead> Utf16<R> {
    fn decode_more(&mut self) -> io::Result<()> {
        let damaged = || io::Error::other("the UTF-16 text is truncated or damaged");
        let mut units = Vec::new();
        // A block never ends between the halves of a surrogate pair.
        let inside_pair =
            |units: &[u16]| matches!(units, [.., 0xd800..0xdc00] if units.len() == 4096);
        while (units.len() < 4096 || inside_pair(&units)) && !self.input.fill_buf()?.is_empty() {
            let mut bytes = [0; 2];
            self.input.read_exact(&mut bytes).map_err(|_| damaged())?;
            units.push((self.order)(bytes));
        }
        let text = String::from_utf16(&units).map_err(|_| damaged())?;
        self.pending = Cursor::new(text.into_bytes());
        Ok(())
    }
}

impl<R: BufRead> Read for Utf16<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.pending.fill_buf()?.is_empty() {
            self.decode_more()?;
        }
        self.pending.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn content_beyond_the_size_limit_is_refused() {
        let mut input: &[u8] = b"0123456789";
        let mut meter = Meter::unzipping(&mut input).unwrap();
        meter.size = MAX_FILE_BYTES - 9;
        let error = meter.read_to_end(&mut Vec::new()).unwrap_err();
        assert!(error.to_string().contains("limit of 2 GiB"), "{error}");
    }

    #[test]
    fn a_surrogate_pair_survives_at_the_end_of_a_block() {
        let text = format!("{}😀😀", "a".repeat(4095));
        let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let mut input = &bytes[..];
        assert_eq!(Stream::open(&mut input).unwrap().head(), text.as_bytes());
    }
}
