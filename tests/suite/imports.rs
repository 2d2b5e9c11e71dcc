//! The shape of the source: no file of the library needs, through others, itself.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

type Module = Vec<String>;

/// Each module's text, without its comments and tests.
fn read_modules(folder: &Path, module: &Module, found: &mut BTreeMap<Module, String>) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let is_own = name == "mod" || name == "lib";
        let inner = [module.clone(), if is_own { vec![] } else { vec![name] }].concat();
        if path.is_dir() && !path.ends_with("bin") {
            read_modules(&path, &inner, found);
        } else if path.extension().is_some_and(|kind| kind == "rs") {
            let text = std::fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            let code = lines.filter(|line| !line.trim_start().starts_with("//"));
            found.insert(inner, code.collect::<Vec<_>>().join("\n"));
        }
    }
}

/// The paths of a `use`, with its braces multiplied out.
fn expand(tree: &str) -> Vec<String> {
    let Some(close) = tree.find('}') else {
        return tree.split(',').map(str::to_owned).collect();
    };
    let open = tree[..close].rfind('{').unwrap();
    let start = tree[..open].rfind([',', '{']).map_or(0, |at| at + 1);
    let items = tree[open + 1..close]
        .split(',')
        .filter(|item| !item.is_empty());
    let items: Vec<String> = items
        .map(|item| format!("{}{item}", &tree[start..open]))
        .collect();
    expand(&format!(
        "{}{}{}",
        &tree[..start],
        items.join(","),
        &tree[close + 1..]
    ))
}

/// What a module names from the crate's root on, and whether it only passes each on.
fn imports(module: &Module, text: &str) -> Vec<(Module, bool)> {
    let mut paths = Vec::new();
    let mut rest = String::new();
    for statement in text.split_inclusive([';']) {
        let start = statement.rfind("use ").filter(|&at| {
            let before = statement[..at].rsplit('\n').next().unwrap().trim();
            let is_prose = statement[at..].contains(['`', '"']);
            (before.is_empty() || before.starts_with("pub")) && !is_prose
        });
        let Some(start) = start else {
            rest += statement;
            continue;
        };
        let passes_on = statement[..start]
            .trim_end_matches(' ')
            .ends_with(['b', ')']);
        let tree: String = statement[start + 4..]
            .trim_end_matches(';')
            .split_whitespace()
            .collect();
        paths.extend(expand(&tree).into_iter().map(|path| (path, passes_on)));
    }
    let words = rest.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':');
    paths.extend(
        words
            .filter(|word| word.contains("::"))
            .map(|word| (word.to_owned(), false)),
    );
    let absolute = |(path, passes_on): (String, bool)| {
        let mut full = module.clone();
        for part in path.split("::") {
            match part {
                "crate" => full.clear(),
                "super" => drop(full.pop()),
                "self" => {}
                _ => full.push(part.to_owned()),
            }
        }
        (full, passes_on)
    };
    paths.into_iter().map(absolute).collect()
}

/// Each module with those that define what it uses.
fn dependencies() -> BTreeMap<Module, BTreeSet<Module>> {
    let mut texts = BTreeMap::new();
    read_modules(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("src"),
        &vec![],
        &mut texts,
    );
    let all: BTreeMap<&Module, _> = texts
        .iter()
        .map(|(module, text)| (module, imports(module, text)))
        .collect();
    let home = |mut path: Module| loop {
        let length = (0..=path.len())
            .rev()
            .find(|&end| texts.contains_key(&path[..end]))
            .unwrap();
        let module = path[..length].to_vec();
        let mut passed_on = all[&module].iter().filter(|import| import.1);
        match passed_on.find(|(from, _)| from.last() == path.get(length) && *from != path) {
            Some((from, _)) if from.len() > length + 1 || !from.starts_with(&module) => {
                path = from.clone()
            }
            _ => return module,
        }
    };
    let of_module = |(module, imports): (&&Module, &Vec<(Module, bool)>)| {
        let used = imports
            .iter()
            .filter(|import| !import.1)
            .map(|import| home(import.0.clone()));
        (
            (*module).clone(),
            used.filter(|other| other != *module).collect(),
        )
    };
    all.iter().map(of_module).collect()
}

fn assert_no_circle(mut needs: BTreeMap<Module, BTreeSet<Module>>) {
    // Whatever needs nothing that is left, or is needed by nothing, is in no circle.
    loop {
        let left: BTreeSet<Module> = needs.keys().cloned().collect();
        let needed: BTreeSet<Module> = needs.values().flatten().cloned().collect();
        needs
            .values_mut()
            .for_each(|others| others.retain(|other| left.contains(other)));
        needs.retain(|module, others| !others.is_empty() && needed.contains(module));
        if needs.len() == left.len() {
            break;
        }
    }
    let name = |module: &Module| module.join("::");
    let circles: Vec<String> = needs
        .iter()
        .map(|(module, others)| {
            format!(
                "{} -> {:?}",
                name(module),
                Vec::from_iter(others.iter().map(name))
            )
        })
        .collect();
    assert!(circles.is_empty(), "{}", circles.join("\n"));
}

/// What each folder, `depth` levels below `src/`, needs of the others.
fn folders(
    files: &BTreeMap<Module, BTreeSet<Module>>,
    depth: usize,
) -> BTreeMap<Module, BTreeSet<Module>> {
    let folder = |module: &Module| module.iter().take(depth).cloned().collect::<Module>();
    let mut folders: BTreeMap<Module, BTreeSet<Module>> = BTreeMap::new();
    for (module, others) in files {
        let own = folder(module);
        let outside = others.iter().map(folder).filter(|other| *other != own);
        folders.entry(own.clone()).or_default().extend(outside);
    }
    folders
}

#[test]
fn no_import_runs_in_a_circle() {
    let files = dependencies();
    let needs = |folder: &str, other: &str| {
        let is_in = |module: &Module, folder| (module.join("::") + "::").starts_with(folder);
        let mut own = files.iter().filter(|(module, _)| is_in(module, folder));
        own.any(|(_, used)| used.iter().any(|module| is_in(module, other)))
    };
    assert!(needs("jobs::slice::", "jobs::print::") && needs("jobs::print::", "formats::"));
    assert!(!needs("jobs::print::", "model::mesh::") && !needs("engine::", "formats::"));
    assert_no_circle(folders(&files, 1));
    // The formats share their tables and their helpers, so they count as one folder.
    let mut inner = folders(&files, 2);
    inner.retain(|folder, _| folder.first().is_some_and(|top| top != "formats"));
    assert_no_circle(inner);
    assert_no_circle(files);
}
