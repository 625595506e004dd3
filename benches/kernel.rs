//! The collision kernel and the row merge on each SIMD path: `cargo bench`.
//!
//! Contestants take turns, so that a noisy machine slows them alike, and each keeps its best time.

// These modules are private to the library, and only part of each is timed.
#[allow(dead_code, unused_imports)]
#[path = "../src/base"]
mod base {
    pub mod bits;
}
#[allow(dead_code)]
#[path = "../src/engine/collision.rs"]
mod collision;

use std::hint::black_box;
use std::time::Instant;

use base::bits::{Block, Kernel};
use collision::Collisions;
use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

const TURNS: usize = 15;
const DEGREE: usize = 8;

type Contestant<'a> = (String, Box<dyn FnMut() + 'a>);

/// Prints each contestant's rate, for `work` in one call, and its ratio to the first one's.
fn race(title: &str, work: f64, unit: &str, mut contestants: Vec<Contestant>) {
    let mut best = vec![f64::INFINITY; contestants.len()];
    for _ in 0..TURNS {
        for (best, (_, run)) in best.iter_mut().zip(&mut contestants) {
            let start = Instant::now();
            run();
            *best = best.min(start.elapsed().as_secs_f64());
        }
    }
    println!("\n{title}");
    for (seconds, (name, _)) in best.iter().zip(&contestants) {
        println!("  {name:<22}{:>9.2} {unit}{:>9.2}×", work / seconds / 1e9, best[0] / seconds);
    }
}

/// Blocks with one bit in eight set.
fn random_blocks(count: usize, rng: &mut SplitMix64) -> Vec<Block> {
    (0..count).map(|_| Block(std::array::from_fn(|_| rng.next_u64() & rng.next_u64() & rng.next_u64()))).collect()
}

fn random_nodes(count: usize, n: usize, rng: &mut SplitMix64) -> Vec<u32> {
    (0..count).map(|_| rng.next_u32() % n as u32).collect()
}

/// How many deliveries 512 rounds have, counted round by round from one byte for each node.
fn deliveries_by_rounds(senders: &[u32], sends: &[Vec<u8>]) -> u32 {
    let mut deliveries = 0;
    for round in sends {
        for senders in senders.chunks(DEGREE) {
            deliveries += u32::from(senders.iter().map(|&sender| round[sender as usize]).sum::<u8>() == 1);
        }
    }
    deliveries
}

/// Writes the clear rounds of every arc.
#[inline(always)]
fn resolve(senders: &[u32], sends: &[Block], clear: &mut [Block]) {
    for (senders, clear) in senders.chunks(DEGREE).zip(clear.chunks_mut(DEGREE)) {
        let mut collisions = Collisions::default();
        for &sender in senders {
            collisions.add(sends[sender as usize]);
        }
        for (clear, &sender) in clear.iter_mut().zip(senders) {
            *clear = collisions.clear(sends[sender as usize]);
        }
    }
}

fn collision_kernel(n: usize, rng: &mut SplitMix64) {
    let (senders, sends) = (&random_nodes(n * DEGREE, n, rng), &random_blocks(n, rng));
    let mut bytes = vec![vec![0; n]; Block::BITS];
    sends.iter().enumerate().for_each(|(node, rounds)| rounds.ones().for_each(|round| bytes[round][node] = 1));
    let expected = deliveries_by_rounds(senders, &bytes);

    let scalar = move || assert_eq!(deliveries_by_rounds(black_box(senders), &bytes), expected);
    let mut contestants: Vec<Contestant> = vec![("scalar loop".to_owned(), Box::new(scalar))];
    for kernel in Kernel::available() {
        let run = move |clear: &mut [Block]| {
            kernel.run(
                #[inline(always)]
                |_| resolve(black_box(senders), sends, clear),
            );
        };
        let mut clear = vec![Block::ZERO; senders.len()];
        run(&mut clear);
        assert_eq!(clear.iter().map(|rounds| rounds.count()).sum::<u32>(), expected);
        contestants.push((kernel.name().to_owned(), Box::new(move || run(black_box(&mut clear)))));
    }
    let title = format!("Collision kernel: {n} receivers of in-degree {DEGREE}, 512 rounds");
    race(&title, (senders.len() * Block::BITS) as f64, "G arc-rounds/s", contestants);
}

/// Merges each message into a row and keeps track of what is new, as the engine does.
#[inline(always)]
fn merge(kernel: Kernel, rows: &mut [Block], messages: &[Block], receivers: &[u32]) -> Block {
    let mut news = Block::ZERO;
    for (&message, &receiver) in messages.iter().zip(receivers) {
        news = kernel.or(news, kernel.learn(&mut rows[receiver as usize], message));
    }
    news
}

fn row_merge(n: usize, rng: &mut SplitMix64) {
    let (messages, blank) = (&random_blocks(n, rng), || vec![Block::ZERO; n]);
    let orders = [("in order", (0..n as u32).collect()), ("scattered", random_nodes(n, n, rng))];

    let mut rows = blank();
    let streaming = move || {
        Kernel::widest().run(
            #[inline(always)]
            |kernel| {
                for (row, &message) in black_box(&mut rows).iter_mut().zip(messages) {
                    *row = kernel.or(*row, message);
                }
            },
        );
    };
    let mut contestants: Vec<Contestant> = vec![("streaming OR".to_owned(), Box::new(streaming))];
    let mut rows = blank();
    let scalar = move || {
        for (row, message) in rows.iter_mut().zip(messages) {
            row.0.iter_mut().zip(message.0).for_each(|(word, other)| *word |= black_box(other));
        }
    };
    contestants.push(("scalar loop".to_owned(), Box::new(scalar)));
    for (order, receivers) in &orders {
        for kernel in Kernel::available() {
            let mut rows = blank();
            let run = move || {
                black_box(kernel.run(
                    #[inline(always)]
                    |kernel| merge(kernel, black_box(&mut rows), messages, receivers),
                ));
            };
            contestants.push((format!("{}, {order}", kernel.name()), Box::new(run)));
        }
    }
    let bytes = n * size_of::<Block>();
    race(&format!("Row merge: {} KiB of rows", bytes >> 10), bytes as f64, "GB/s", contestants);
}

fn main() {
    let mut rng = SplitMix64::seed_from_u64(1);
    collision_kernel(1 << 10, &mut rng);
    row_merge(1 << 15, &mut rng);
    row_merge(1 << 20, &mut rng);
}
