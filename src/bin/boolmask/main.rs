//! The command line. It parses and prints; the library does the work.

mod args;
mod bench;
mod convert;
mod devices;
mod expose;
mod inspect;
mod locate;
mod operands;
mod printers;
mod render;
mod settings;
mod signals;
mod slice;
mod terminal;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use terminal::{Failure, Terminal};

/// Exact boolean masks: slices for resin printers, huge renders and point location.
#[derive(Parser)]
#[command(
    version,
    max_term_width = 100,
    after_help = "Examples:
  boolmask slice model.stl --printer elegoo-saturn-4 -o model.goo
  boolmask render land.geojson lakes.geojson --op difference --width 16384 -o land.png
  boolmask slice --help"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print one summary object on stdout
    #[arg(long, global = true, help_heading = "General")]
    json: bool,
    /// Print only warnings and errors on stderr
    #[arg(long, short, global = true, help_heading = "General")]
    quiet: bool,
    /// Worker threads [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    #[arg(help_heading = "General")]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    Slice(Box<slice::Args>),
    Convert(Box<convert::Args>),
    Render(Box<render::Args>),
    Expose(Box<expose::Args>),
    Locate(locate::Args),
    Inspect(inspect::Args),
    Printers(printers::Args),
    Devices(devices::Args),
    Bench(bench::Args),
    /// Print a script that completes boolmask's arguments in a shell
    #[command(after_help = "Examples:
  boolmask completions bash > ~/.local/share/bash-completion/completions/boolmask
  boolmask completions fish > ~/.config/fish/completions/boolmask.fish")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    quieten_mesa();
    let cli = Cli::parse();
    let terminal = Terminal {
        json: cli.json,
        quiet: cli.quiet,
    };
    signals::install();
    run(cli, &terminal).map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}

fn run(cli: Cli, terminal: &Terminal) -> Result<(), Failure> {
    if let Some(threads) = cli.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
        // With one thread, all the host's work is on this one, where it can be measured.
        let pool = if threads == 1 {
            pool.use_current_thread()
        } else {
            pool
        }
        .build_global();
        pool.map_err(|error| {
            Failure::other(format!(
                "{threads} threads did not start: {error}; lower `--threads`"
            ))
        })?;
    }
    match cli.command {
        Command::Slice(args) => slice::run(&args, terminal),
        Command::Convert(args) => convert::run(&args, terminal),
        Command::Render(args) => render::run(&args, terminal),
        Command::Expose(args) => expose::run(&args, terminal),
        Command::Locate(args) => locate::run(&args, terminal),
        Command::Inspect(args) => inspect::run(args, terminal),
        Command::Printers(args) => printers::run(&args, terminal),
        Command::Devices(_) => devices::run(terminal),
        Command::Bench(args) => bench::run(args, terminal),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "boolmask", &mut script);
            terminal::print(String::from_utf8_lossy(&script).trim_end())
        }
    }
}

/// Where `XDG_RUNTIME_DIR` is unset, as in containers, Mesa 22.3 looks for a display and prints two
/// lines that start with `error:` each time adapters are listed. We use no display.
#[expect(unsafe_code, reason = "Mesa takes this from the environment only")]
fn quieten_mesa() {
    if cfg!(target_os = "linux")
        && std::env::var_os("XDG_RUNTIME_DIR").is_none_or(|value| value.is_empty())
    {
        // SAFETY: this runs first in `main`, so no other thread exists to read the environment.
        unsafe { std::env::set_var("XDG_RUNTIME_DIR", "/nonexistent") };
    }
}
