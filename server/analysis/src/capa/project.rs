//! A project's `capa.toml`.

use std::path::{Path, PathBuf};

use syntax::Language;

use crate::Db;

pub struct Project {
    pub folder: PathBuf,
    table: toml::Table,
}

impl Project {
    pub const FILE_NAME: &str = "capa.toml";

    /// Reads the text of the project file in `folder`, or says what is wrong with it.
    pub fn parse(folder: &Path, text: &str) -> Result<Project, String> {
        let table = text.parse().map_err(|error: toml::de::Error| error.message().to_owned())?;
        Ok(Project { folder: folder.to_owned(), table })
    }

    /// The nearest project above the file at `path` that can be read.
    pub fn around(db: &dyn Db, path: &Path) -> Option<Project> {
        path.ancestors().skip(1).find_map(|folder| {
            let text = db.file(&folder.join(Project::FILE_NAME), Language::Capa).contents(db).as_ref().ok()?;
            Project::parse(folder, text).ok()
        })
    }

    fn own(&self, key: &str) -> Option<&str> {
        self.table.get("package")?.get(key)?.as_str()
    }

    pub fn version(&self) -> Option<&str> {
        self.own("version")
    }

    /// The dependencies of both kinds, by name.
    fn dependencies(&self) -> impl Iterator<Item = (&String, &toml::Value)> {
        ["dependencies", "dev-dependencies"].into_iter().filter_map(|kind| self.table.get(kind)?.as_table()).flatten()
    }

    /// The dependencies that `capa install` fetches, each with the folder that it fills.
    pub fn fetched(&self) -> impl Iterator<Item = (&str, PathBuf)> {
        let fetched = self.dependencies().filter(|(_, source)| source.get("path").is_none());
        fetched.map(|(name, _)| (name.as_str(), self.vendored(name)))
    }

    fn vendored(&self, name: &str) -> PathBuf {
        self.folder.join("vendor").join(name)
    }

    /// The folders that may hold the modules of the package `name`.
    pub(super) fn package_folders(&self, name: &str) -> Vec<PathBuf> {
        let paths =
            self.dependencies().filter(|(own, _)| *own == name).filter_map(|(_, source)| source.get("path")?.as_str());
        let own = (self.own("name") == Some(name)).then(|| self.folder.clone());
        paths.map(|path| self.folder.join(path)).chain([self.vendored(name)]).chain(own).collect()
    }
}
