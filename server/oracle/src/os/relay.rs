//! Pipes for a system on which they always block: a thread serves each.

use std::io::{self, Read, Write};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use super::{CHUNK_BYTES, Pipes, Stream};

pub(crate) struct Relay {
    shared: Arc<Shared>,
    has_written: bool,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    input: Chunk,
    outputs: [Chunk; 2],
    /// For each output, whether a `read` has met its end.
    is_drained: [bool; 2],
}

/// Bytes on their way between a thread and the owner. Holding one chunk at a time bounds the memory of a flood.
#[derive(Default)]
struct Chunk {
    bytes: Vec<u8>,
    is_last: bool,
}

impl Relay {
    pub fn new(
        input: impl Write + Send + 'static,
        out: impl Read + Send + 'static,
        err: impl Read + Send + 'static,
    ) -> io::Result<Relay> {
        let relay = Relay { shared: Arc::default(), has_written: false };
        relay.serve(|shared| shared.feed(input))?;
        relay.serve(|shared| shared.drain(Stream::Out, out))?;
        relay.serve(|shared| shared.drain(Stream::Err, err))?;
        Ok(relay)
    }

    fn serve(&self, work: impl FnOnce(&Shared) + Send + 'static) -> io::Result<()> {
        let shared = self.shared.clone();
        thread::Builder::new().name("pipe".into()).spawn(move || work(&shared)).map(drop)
    }
}

impl Shared {
    fn look(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits until the state is ready, and changes it.
    fn change<T>(&self, is_ready: impl Fn(&State) -> bool, change: impl FnOnce(&mut State) -> T) -> T {
        let state = self.changed.wait_while(self.look(), |state| !is_ready(state));
        let result = change(&mut state.unwrap_or_else(PoisonError::into_inner));
        self.changed.notify_all();
        result
    }

    fn feed(&self, mut pipe: impl Write) {
        loop {
            let is_ready = |state: &State| !state.input.bytes.is_empty() || state.input.is_last;
            let bytes = self.change(is_ready, |state| std::mem::take(&mut state.input.bytes));
            if bytes.is_empty() || pipe.write_all(&bytes).is_err() {
                return self.change(|_| true, |state| state.input.is_last = true);
            }
        }
    }

    fn drain(&self, stream: Stream, mut pipe: impl Read) {
        let (place, mut scratch) = (stream as usize, vec![0; CHUNK_BYTES]);
        loop {
            let count = pipe.read(&mut scratch).unwrap_or(0);
            let is_ready = |state: &State| state.outputs[place].bytes.is_empty() || state.is_drained[place];
            let is_over = self.change(is_ready, |state| {
                state.outputs[place] = Chunk { bytes: scratch[..count].into(), is_last: count == 0 };
                count == 0 || state.is_drained[place]
            });
            if is_over {
                return;
            }
        }
    }
}

impl State {
    fn has_room(&self) -> bool {
        self.input.bytes.is_empty() && !self.input.is_last
    }
}

impl Pipes for Relay {
    fn write(&mut self, bytes: &[u8]) -> usize {
        let count = self.shared.change(
            |_| true,
            |state| {
                let count = if state.has_room() { bytes.len().min(CHUNK_BYTES) } else { 0 };
                state.input.bytes.extend(&bytes[..count]);
                count
            },
        );
        self.has_written |= count > 0;
        count
    }

    fn close_input(&mut self) {
        self.shared.change(|_| true, |state| state.input.is_last = true);
    }

    fn has_read(&self) -> bool {
        self.has_written
    }

    fn read(&mut self, stream: Stream, into: &mut Vec<u8>) -> usize {
        let (place, before) = (stream as usize, into.len());
        let take = |state: &mut State| {
            into.append(&mut state.outputs[place].bytes);
            state.is_drained[place] = state.outputs[place].is_last;
        };
        self.shared.change(|_| true, take);
        into.len() - before
    }

    fn is_open(&self, stream: Stream) -> bool {
        !self.shared.look().is_drained[stream as usize]
    }

    fn wait_ready(&self, to_write: bool, timeout: Duration) {
        let is_idle = |state: &mut State| {
            let has_news =
                |(chunk, is_drained): (&Chunk, bool)| !chunk.bytes.is_empty() || chunk.is_last && !is_drained;
            !(state.outputs.iter().zip(state.is_drained).any(has_news) || to_write && state.has_room())
        };
        drop(self.shared.changed.wait_timeout_while(self.shared.look(), timeout, is_idle));
    }
}

/// Lets the threads end, once the child has.
impl Drop for Relay {
    fn drop(&mut self) {
        self.shared.change(|_| true, |state| (state.input.is_last, state.is_drained) = (true, [true; 2]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn more_than_a_pipe_holds_comes_through_in_order_and_then_the_end() {
        let (reader, writer) = io::pipe().unwrap();
        let mut relay = Relay::new(writer, reader, &b"complaint"[..]).unwrap();
        let sent: Vec<u8> = (0..20 * CHUNK_BYTES).map(|place| (place % 251) as u8).collect();
        let (mut unsent, mut out, mut err) = (&sent[..], Vec::new(), Vec::new());
        while relay.is_open(Stream::Out) || relay.is_open(Stream::Err) {
            relay.wait_ready(!unsent.is_empty(), Duration::MAX);
            unsent = &unsent[relay.write(unsent)..];
            if unsent.is_empty() {
                relay.close_input();
            }
            relay.read(Stream::Out, &mut out);
            relay.read(Stream::Err, &mut err);
        }
        assert!(out == sent && relay.has_read());
        assert_eq!(err, b"complaint");
    }
}
