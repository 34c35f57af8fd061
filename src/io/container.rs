//! A safetensors file with a versioned description and a checksum. Models and checkpoints use it.
//!
//! The metadata key `densfit` holds one JSON object. Its `checksum` is the SHA-256 of the whole
//! file, taken while the checksum's own digits are all `0`.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::Read;
use std::ops::RangeInclusive;
use std::path::Path;

use safetensors::{Dtype, SafeTensors, View};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::error::{Error, Result, require};
use crate::runtime::limits;

const KEY: &str = "densfit";
const BLANK_CHECKSUM: [u8; 64] = [b'0'; 64];
/// The lengths that safetensors allows its header, as given by a file's first eight bytes.
const HEADER_BYTES: RangeInclusive<u64> = 2..=100_000_000;

/// What a container holds, and the newest version of that.
#[derive(Clone, Copy)]
pub(crate) struct Format {
    pub name: &'static str,
    pub version: u32,
}

pub(crate) struct NamedTensor {
    pub name: String,
    pub shape: Vec<usize>,
    pub values: Vec<f32>,
}

impl View for &NamedTensor {
    fn dtype(&self) -> Dtype {
        Dtype::F32
    }

    fn shape(&self) -> &[usize] {
        &self.shape
    }

    fn data(&self) -> Cow<'_, [u8]> {
        self.values.iter().flat_map(|value| value.to_le_bytes()).collect()
    }

    fn data_len(&self) -> usize {
        size_of_val(self.values.as_slice())
    }
}

#[derive(Serialize, Deserialize)]
struct Envelope<T> {
    checksum: String,
    format: String,
    format_version: u32,
    contents: T,
}

/// The bytes for [`open`]. Of a file that is no container, and may be huge, only the first few.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
    let failed = |cause| Error::io(path, cause);
    let file = std::fs::File::open(path).map_err(failed)?;
    let (size, most) = (file.metadata().map_err(failed)?.len(), limits::CONTAINER_BYTES);
    require!(size <= most, "{}: {size} bytes is past the limit of {most}", path.display());
    let mut bytes = Vec::new();
    (&file).take(8).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.first_chunk().is_some_and(|start| HEADER_BYTES.contains(&u64::from_le_bytes(*start))) {
        bytes.try_reserve_exact(size as usize).map_err(|cause| failed(cause.into()))?;
        file.take(most).read_to_end(&mut bytes).map_err(failed)?;
    }
    Ok(bytes)
}

/// The file's bytes, and its checksum.
pub(crate) fn seal(
    format: Format,
    contents: &impl Serialize,
    tensors: &[NamedTensor],
) -> Result<(Vec<u8>, String)> {
    let failed = |cause: &dyn std::fmt::Display| {
        Error::no_result(format!("cannot store the {}: {cause}", format.name))
    };
    let envelope = Envelope {
        checksum: "0".repeat(BLANK_CHECKSUM.len()),
        format: format.name.to_owned(),
        format_version: format.version,
        contents,
    };
    let text = serde_json::to_string(&envelope).map_err(|cause| failed(&cause))?;
    let views = tensors.iter().map(|tensor| (tensor.name.as_str(), tensor));
    let metadata = HashMap::from([(KEY.to_owned(), text)]);
    let mut bytes =
        safetensors::serialize(views, Some(metadata)).map_err(|cause| failed(&cause))?;
    let checksum = hex_digest(&[&bytes]);
    let place =
        find(&bytes, &BLANK_CHECKSUM).ok_or_else(|| failed(&"no place for the checksum"))?;
    bytes[place..][..checksum.len()].copy_from_slice(checksum.as_bytes());
    Ok((bytes, checksum))
}

/// A container whose format and checksum are right.
pub(crate) struct Opened<'a> {
    pub checksum: String,
    format: Format,
    contents: serde_json::Value,
    tensors: SafeTensors<'a>,
}

pub(crate) fn open(bytes: &[u8], format: Format) -> Result<Opened<'_>> {
    let name = format.name;
    let damaged = |cause| {
        Error::input(format!(
            "the file is cut off or damaged, or it is no {name} file at all (safetensors: {cause})"
        ))
    };
    // The header's length takes eight bytes, and the header is a JSON object.
    require!(
        bytes.get(8).is_none_or(|byte| *byte == b'{'),
        "this is no {name} file, or its start is damaged; `densfit train` writes those, in the \
         safetensors format"
    );
    let (_, metadata) = SafeTensors::read_metadata(bytes).map_err(damaged)?;
    let Some(text) = metadata.metadata().as_ref().and_then(|entries| entries.get(KEY)) else {
        return Err(Error::input(format!("this safetensors file is not a densfit {name}")));
    };
    let Envelope { checksum, format: found, format_version, contents } = serde_json::from_str(text)
        .map_err(|cause| Error::input(format!("the file's description is damaged: {cause}")))?;
    require!(found == name, "this is a densfit {found}, not a {name}");
    require!(
        (1..=format.version).contains(&format_version),
        "the {name} has format version {format_version}, and this densfit reads up to {}; use a \
         newer densfit",
        format.version
    );
    let place = (checksum.len() == BLANK_CHECKSUM.len())
        .then(|| find(bytes, checksum.as_bytes()))
        .flatten();
    let digest = place.map(|place| {
        hex_digest(&[&bytes[..place], &BLANK_CHECKSUM, &bytes[place + checksum.len()..]])
    });
    require!(
        digest.as_ref() == Some(&checksum),
        "the checksum does not match: the file is damaged or was edited"
    );
    let tensors = SafeTensors::deserialize(bytes).map_err(damaged)?;
    Ok(Opened { checksum, format, contents, tensors })
}

impl Opened<'_> {
    pub fn description<T: DeserializeOwned>(&self) -> Result<T> {
        T::deserialize(&self.contents).map_err(|cause| {
            Error::input(format!("the {}'s description is not valid: {cause}", self.format.name))
        })
    }

    /// A tensor that must have this shape and finite values.
    pub fn tensor(&self, name: &str, shape: &[usize]) -> Result<Vec<f32>> {
        let view = self
            .tensors
            .tensor(name)
            .ok()
            .filter(|view| view.dtype() == Dtype::F32 && view.shape() == shape);
        let Some(view) = view else {
            return Err(Error::input(format!(
                "tensor `{name}` is missing, or is not f32 of shape {shape:?}"
            )));
        };
        let values: Vec<f32> =
            view.data().as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect();
        require!(values.iter().all(|value| value.is_finite()), "tensor `{name}` is not finite");
        Ok(values)
    }
}

fn find(bytes: &[u8], pattern: &[u8]) -> Option<usize> {
    bytes.windows(pattern.len()).position(|window| window == pattern)
}

/// The SHA-256 of the parts, one after the other.
pub(crate) fn hex_digest(parts: &[&[u8]]) -> String {
    let mut hash = Sha256::new();
    parts.iter().for_each(|part| hash.update(part));
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}
