//! A scratch folder to run the program in.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

pub struct Folder(TempDir);

/// How a command ended.
pub struct Done {
    pub status: i32,
    /// Standard output.
    pub printed: String,
    /// Standard error.
    pub said: String,
}

#[cfg(test)]
impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = TempDir::new().unwrap();
        for (name, text) in files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        Self(folder)
    }

    /// Runs a command whose arguments hold no spaces.
    pub fn run(&self, command: &str) -> Done {
        let mut program = Command::new(env!("CARGO_BIN_EXE_index-workbench"));
        let output = program.args(command.split(' ')).current_dir(self.0.path()).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Done { status: output.status.code().unwrap(), printed: text(output.stdout), said: text(output.stderr) }
    }

    pub fn read(&self, name: &str) -> Option<String> {
        fs::read_to_string(self.0.path().join(name)).ok()
    }

    pub fn column(&self, file: &str, name: &str) -> Vec<String> {
        let mut table = csv::Reader::from_path(self.0.path().join(file)).unwrap();
        let place = table.headers().unwrap().iter().position(|header| header == name).unwrap();
        table.records().map(|row| row.unwrap()[place].to_owned()).collect()
    }
}

impl Done {
    #[track_caller]
    pub fn succeeds(&self) -> &Self {
        assert_eq!(self.status, 0, "{}", self.said);
        self
    }

    #[track_caller]
    pub fn says(&self, text: &str) -> &Self {
        assert!(self.said.contains(text), "{}", self.said);
        self
    }
}
