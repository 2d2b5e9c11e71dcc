//! The `auto` backend: starts on the CPU, and on a long job tries a graphics card against it.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::{Gpu, Sweep};
use crate::error::Result;
use crate::finding::{Code, Finding};
use crate::mask::Mask;
use crate::pipeline::lock;
use crate::scene::Region;

/// Starting a device and compiling the shaders is not repaid by a shorter job than this.
const WORTH_A_DEVICE: Duration = Duration::from_secs(2);
/// A job's length is judged only after this much work, since one batch's time is noisy.
const LEAST_EVIDENCE: Duration = Duration::from_millis(100);
/// Batches that both backends render. The first also compiles the shaders, and is not timed.
const TRIALS: u32 = 4;

enum Stage {
    /// No adapter has been looked for. Holds the time and the number of the batches so far.
    Undecided(Duration, u32),
    /// One worker is opening a device or running a trial; the others carry on with the CPU.
    Busy,
    Trial(Trial),
    Gpu(Arc<Gpu>),
    Cpu,
}

impl Default for Stage {
    fn default() -> Self {
        Self::Undecided(Duration::ZERO, 0)
    }
}

struct Trial {
    gpu: Arc<Gpu>,
    done: u32,
    cpu_time: Duration,
    gpu_time: Duration,
}

#[derive(Default)]
pub(super) struct Auto {
    stage: Mutex<Stage>,
    findings: Mutex<Vec<Finding>>,
}

impl Auto {
    /// The device in use, if one won.
    pub fn gpu(&self) -> Option<Arc<Gpu>> {
        match &*lock(&self.stage) {
            Stage::Gpu(gpu) => Some(Arc::clone(gpu)),
            _ => None,
        }
    }

    pub fn involves_gpu(&self) -> bool {
        !matches!(*lock(&self.stage), Stage::Undecided(..) | Stage::Cpu)
    }

    pub fn findings(&self) -> Vec<Finding> {
        lock(&self.findings).clone()
    }

    /// Renders a batch, and says whether the GPU did. Each worker has about `batches_left` to go.
    pub fn render(
        &self,
        sweep: &mut Sweep,
        regions: &[Region<'_>],
        batches_left: f64,
        open: impl FnOnce() -> Result<Option<Gpu>>,
    ) -> (Vec<Mask>, bool) {
        if let Some(gpu) = self.gpu() {
            match gpu.render_tiled(regions) {
                Ok(masks) => return (masks, true),
                Err(error) => self.give_up(&error),
            }
        }
        let started = Instant::now();
        let masks: Vec<Mask> = regions.iter().map(|&region| sweep.render(region)).collect();
        let cpu_time = started.elapsed();
        let stage = {
            let mut stage = lock(&self.stage);
            match &mut *stage {
                Stage::Undecided(time, batches) => {
                    (*time, *batches) = (*time + cpu_time, batches.saturating_add(1));
                    if *time < LEAST_EVIDENCE
                        || time.mul_f64(batches_left / f64::from(*batches)) < WORTH_A_DEVICE
                    {
                        return (masks, false);
                    }
                }
                Stage::Trial(_) => {}
                _ => return (masks, false),
            }
            std::mem::replace(&mut *stage, Stage::Busy)
        };
        let next = match stage {
            Stage::Trial(trial) => trial.extend(regions, &masks, cpu_time),
            _ => open().map(|gpu| {
                gpu.map_or(Stage::Cpu, |gpu| {
                    Stage::Trial(Trial {
                        gpu: Arc::new(gpu),
                        done: 0,
                        cpu_time: Duration::ZERO,
                        gpu_time: Duration::ZERO,
                    })
                })
            }),
        };
        match next {
            Ok(next) => *lock(&self.stage) = next,
            Err(error) => self.give_up(&error),
        }
        (masks, false)
    }

    fn give_up(&self, error: &crate::Error) {
        if !matches!(
            std::mem::replace(&mut *lock(&self.stage), Stage::Cpu),
            Stage::Cpu
        ) {
            let message = format!("finished on the CPU, because the GPU failed: {error}");
            lock(&self.findings).push(Finding::new(Code::GpuFailed, message));
        }
    }
}

impl Trial {
    fn extend(
        mut self,
        regions: &[Region<'_>],
        expected: &[Mask],
        cpu_time: Duration,
    ) -> Result<Stage> {
        let started = Instant::now();
        if self.gpu.render_tiled(regions)? != expected {
            return Err(crate::Error::gpu(format!(
                "{} gave a wrong mask in its trial",
                self.gpu.adapter()
            )));
        }
        if self.done > 0 {
            self.gpu_time += started.elapsed();
            self.cpu_time += cpu_time;
        }
        self.done += 1;
        Ok(match self.done {
            ..TRIALS => Stage::Trial(self),
            _ if self.gpu_time < self.cpu_time => Stage::Gpu(self.gpu),
            _ => Stage::Cpu,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::Snapped;
    use crate::{FillRule, Path, Shape, Size};

    fn triangle() -> Snapped {
        let ring = Path::new().ring([[0.0, 0.0], [9.0, 1.0], [4.0, 7.0]]);
        Shape::new(ring, FillRule::NonZero)
            .scene(Size::Width(300), None)
            .unwrap()
            .snapped
    }

    #[test]
    fn a_short_job_opens_no_device() {
        let scene = triangle();
        let (_, on_gpu) =
            Auto::default().render(&mut Sweep::default(), &[scene.whole()], 0.0, || {
                panic!("opened a device")
            });
        assert!(!on_gpu);
    }

    #[test]
    fn a_long_job_tries_both_and_keeps_the_faster() {
        let scene = triangle();
        let regions = [scene.whole()];
        let auto = Auto {
            stage: Mutex::new(Stage::Undecided(LEAST_EVIDENCE, 1)),
            ..Auto::default()
        };
        auto.render(&mut Sweep::default(), &regions, 1e9, || {
            Gpu::open(None).map(Some)
        });
        let Stage::Trial(Trial { gpu, .. }) = std::mem::take(&mut *lock(&auto.stage)) else {
            panic!("no trial: {:?}", auto.findings())
        };
        let expected = [Sweep::default().render(regions[0])];
        for (cpu_time, gpu_wins) in [(Duration::from_secs(3600), true), (Duration::ZERO, false)] {
            let trial = Trial {
                gpu: Arc::clone(&gpu),
                done: TRIALS - 1,
                cpu_time: Duration::ZERO,
                gpu_time: Duration::ZERO,
            };
            assert_eq!(
                matches!(
                    trial.extend(&regions, &expected, cpu_time).unwrap(),
                    Stage::Gpu(_)
                ),
                gpu_wins
            );
        }
    }

    #[test]
    fn a_lost_device_is_an_error_and_auto_finishes_on_the_cpu() {
        let (scene, gpu) = (triangle(), Arc::new(Gpu::open(None).unwrap()));
        let auto = Auto {
            stage: Mutex::new(Stage::Gpu(Arc::clone(&gpu))),
            ..Auto::default()
        };
        let render = || {
            auto.render(&mut Sweep::default(), &[scene.whole()], 1e9, || {
                panic!("opened a second device")
            })
        };
        let (before, on_gpu) = render();
        assert!(on_gpu);
        gpu.lose_device();
        assert_eq!(render(), (before, false));
        let finding = auto.findings().remove(0);
        assert_eq!(finding.code(), "gpu-failed");
        assert!(finding.to_string().starts_with("finished on the CPU"));
        assert_eq!(
            gpu.render_direct(scene.whole()).unwrap_err().kind(),
            crate::ErrorKind::Gpu
        );
    }
}
