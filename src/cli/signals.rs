//! Ctrl-C and SIGTERM end the process at once. Each finished run is saved already.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use crate::error::{Error, Result};
use crate::{console, files};

pub(super) fn exit_on_interrupt() -> Result<()> {
    let interrupted = Arc::new(AtomicBool::new(false));
    let watch = {
        let interrupted = Arc::clone(&interrupted);
        move || {
            while !interrupted.load(Ordering::Relaxed) {
                std::thread::sleep(Duration::from_millis(20));
            }
            files::stop_writing();
            console::note("\ninterrupted; a sweep keeps its finished runs, and goes on from them next time");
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
