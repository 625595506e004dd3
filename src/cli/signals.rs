//! Ctrl-C and SIGTERM end the process at once, after what the command has to save or say.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::console;
use crate::base::caller::Caller;
use crate::base::error::{Error, Result};
use crate::base::files;

type Farewell = Box<dyn FnOnce() + Send>;

static FAREWELL: Mutex<Option<Farewell>> = Mutex::new(None);

/// For a command that has something to save or to say when it is interrupted.
pub(super) fn before_exit(farewell: impl FnOnce() + Send + 'static) {
    if let Ok(mut slot) = FAREWELL.lock() {
        *slot = Some(Box::new(farewell));
    }
}

pub(super) fn exit_on_interrupt() -> Result<()> {
    let interrupted = Arc::new(AtomicBool::new(false));
    let watch = {
        let interrupted = Arc::clone(&interrupted);
        let caller = Caller::current();
        move || {
            caller.take_on();
            while !interrupted.load(Ordering::Relaxed) {
                std::thread::sleep(Duration::from_millis(20));
            }
            match FAREWELL.lock().ok().and_then(|mut slot| slot.take()) {
                Some(farewell) => farewell(),
                None => console::note("\ninterrupted"),
            }
            files::stop_writing();
            std::process::exit(Error::Interrupted.exit_code().into());
        }
    };
    let install = || {
        // With a handler, a write past `ulimit -f` fails like one to a full disk, and is reported.
        #[cfg(unix)]
        flag::register(signal_hook::consts::SIGXFSZ, Arc::default())?;
        flag::register(SIGINT, Arc::clone(&interrupted))?;
        flag::register(SIGTERM, Arc::clone(&interrupted))?;
        std::thread::Builder::new().spawn(watch).map(drop)
    };
    install().map_err(|cause| Error::Failed(format!("cannot watch for interrupts: {cause}")))
}
