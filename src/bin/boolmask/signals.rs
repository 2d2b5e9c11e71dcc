//! What the program does when it is told to stop.

/// The status that shells give to a program that is interrupted.
const INTERRUPTED: i32 = 130;

/// Makes an interrupt, a hang-up or a request to end remove the unfinished outputs first. A signal
/// that was set to be ignored, as by `nohup`, stays ignored.
pub fn install() {
    let handler = || boolmask::discard_unfinished_outputs(|| std::process::exit(INTERRUPTED));
    // Without a handler an interrupt leaves a temporary file, which is no reason not to run.
    keeping_ignored_signals(|| drop(ctrlc::set_handler(handler)));
}

#[cfg(not(unix))]
fn keeping_ignored_signals(install: impl FnOnce()) {
    install();
}

#[cfg(unix)]
#[expect(
    unsafe_code,
    reason = "`ctrlc` replaces every disposition, and cannot be asked for one"
)]
fn keeping_ignored_signals(install: impl FnOnce()) {
    let is_ignored = |&signal: &libc::c_int| {
        // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action);
            action.sa_sigaction == libc::SIG_IGN
        }
    };
    let signals = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP].into_iter();
    let ignored = Vec::from_iter(signals.filter(is_ignored));
    install();
    for signal in ignored {
        // SAFETY: ignoring a signal installs no code.
        unsafe { libc::signal(signal, libc::SIG_IGN) };
    }
}
