//! Ranks as threads of one process, so that unit tests of distributed code need no launcher.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};

use super::world::{Transport, World};

#[derive(Default)]
struct Channels {
    to: Vec<Sender<Vec<u8>>>,
    from: Vec<Mutex<Receiver<Vec<u8>>>>,
}

impl Transport for Channels {
    fn transfer(&self, send: Option<(usize, &[u8])>, from: Option<usize>) -> Vec<u8> {
        if let Some((to, bytes)) = send {
            self.to[to]
                .send(bytes.to_vec())
                .expect("the receiver is alive");
        }
        from.map_or_else(Vec::new, |from| {
            self.from[from]
                .lock()
                .unwrap()
                .recv()
                .expect("the sender is alive")
        })
    }
}

impl World {
    /// Runs `job` on `size` ranks at once, and returns each rank's result.
    pub(crate) fn on_threads<R: Send>(size: usize, job: impl Fn(&World) -> R + Sync) -> Vec<R> {
        let mut ends: Vec<Channels> = (0..size).map(|_| Channels::default()).collect();
        for from in 0..size {
            for to in 0..size {
                let (sender, receiver) = channel();
                ends[from].to.push(sender);
                ends[to].from.push(Mutex::new(receiver));
            }
        }
        let job = &job;
        std::thread::scope(|scope| {
            let ranks: Vec<_> = (ends.into_iter().enumerate())
                .map(|(rank, end)| scope.spawn(move || job(&World::over(end, rank, size))))
                .collect();
            ranks.into_iter().map(|rank| rank.join().unwrap()).collect()
        })
    }
}
