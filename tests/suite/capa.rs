//! Capa: attenuation, Python and the manifest.
