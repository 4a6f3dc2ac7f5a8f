//! Hands a sweep's scripts to `sbatch`.

use std::path::Path;
use std::process::Command;

use wetout::study::Sweep;

use super::console::{Failure, Outcome, say, warn};

const SHARDS: &str = "shards.sh";
const MERGE: &str = "merge.sh";

pub fn submit(sweep: &Sweep, folder: &Path, dry_run: bool) -> Outcome {
    let program = crate::program()
        .map_err(|error| Failure::other(format_args!("cannot find this program: {error}")))?;
    let scripts = sweep.slurm_scripts(program, folder)?;
    warn(&scripts.warnings());
    if dry_run {
        let (shards, merge) = (&scripts.shards, scripts.merge.trim_end());
        return say(format_args!(
            "# sbatch {SHARDS}\n{shards}\n# sbatch --dependency=afterok:ARRAY {MERGE}\n{merge}"
        ));
    }
    let home = &scripts.home;
    for (name, script) in [(SHARDS, &scripts.shards), (MERGE, &scripts.merge)] {
        let written =
            std::fs::create_dir_all(home).and_then(|()| std::fs::write(home.join(name), script));
        written.map_err(|error| {
            Failure::other(format_args!("cannot write {}: {error}", home.join(name).display()))
        })?;
    }
    let array = sbatch(home, &scripts.overriding, &[SHARDS])?;
    say(format_args!("Submitted the shards as job array {array}"))?;
    let merge =
        sbatch(home, &scripts.overriding, &[&format!("--dependency=afterok:{array}"), MERGE])?;
    say(format_args!(
        "Submitted job {merge}, which will write {}\nScripts and logs: {}",
        folder.join("results.csv").display(),
        home.display()
    ))
}

/// Submits from `home`, without the variables `unset`, and gives the job's number.
fn sbatch(home: &Path, unset: &[&str], arguments: &[&str]) -> Outcome<String> {
    let mut command = Command::new("sbatch");
    command.arg("--parsable").args(arguments).current_dir(home);
    for variable in unset {
        command.env_remove(variable);
    }
    let output = command.output().map_err(|error| {
        let fix =
            format!("submit from a node of the cluster; the scripts are in {}", home.display());
        Failure::other(format_args!("cannot start sbatch: {error}\n  help: {fix}"))
    })?;
    // The last line is `JOB` or `JOB;CLUSTER`; a site's wrapper may print others before it.
    let answer = String::from_utf8_lossy(&output.stdout);
    let job = answer
        .lines()
        .rev()
        .find_map(|line| line.split([';', ' ']).find(|word| word.parse::<u64>().is_ok()));
    job.filter(|_| output.status.success()).map(str::to_owned).ok_or_else(|| {
        let why = String::from_utf8_lossy(&output.stderr);
        Failure::other(format_args!(
            "sbatch refused the job: {}\n  help: check the study's [slurm] table",
            why.trim()
        ))
    })
}
