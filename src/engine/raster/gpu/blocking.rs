//! Every place where the host waits for wgpu. Nothing else in the GPU code blocks on the device.

use std::sync::mpsc::Receiver;
use std::time::Duration;

/// A submission is sized for a small part of a second, so by then even a software adapter that
/// shares its cores has finished, unless its driver has hung.
const TIMEOUT: Duration = Duration::from_secs(120);

/// Waits for adapters, a device, or the errors of a scope.
pub(super) fn wait_for<T>(future: impl Future<Output = T>) -> T {
    pollster::block_on(future)
}

/// Waits until the device has finished a submission, or with `None` its latest.
pub(super) fn wait_for_submission(
    device: &wgpu::Device,
    index: Option<wgpu::SubmissionIndex>,
) -> Result<(), wgpu::PollError> {
    let waiting = wgpu::PollType::Wait {
        submission_index: index,
        timeout: Some(TIMEOUT),
    };
    device.poll(waiting).map(drop)
}

/// Waits for the callback of a buffer's mapping. Another lane's poll may be the one that runs it.
pub(super) fn wait_for_callback<T>(receiver: &Receiver<T>) -> Option<T> {
    receiver.recv_timeout(TIMEOUT).ok()
}
