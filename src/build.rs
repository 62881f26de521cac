//! Gives the Windows program its icon and version.

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=assets/icon.ico");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "windows") {
        let mut resources = winresource::WindowsResource::new();
        resources.set_icon("assets/icon.ico").set("ProductName", "Index Workbench");
        resources.set("FileDescription", "Index Workbench").compile()?;
    }
    Ok(())
}
