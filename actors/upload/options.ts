import { option, optionTypes as types } from "../contract/mod.ts";

const MIB = 1024 * 1024;

export const options = {
  http_file_share_size_limit: option(types.integer(1), {
    default: 10 * MIB,
    description: "Bytes in one uploaded file",
  }),
  http_file_share_daily_quota: option(types.integer(1), {
    description: "Bytes that one account may upload in 24 hours; default: ten times the size limit",
  }),
  http_file_share_user_quota: option(types.integer(1), {
    description: "Bytes that one account may keep; default: ten times the daily quota",
  }),
  http_file_share_global_quota: option(types.integer(1), {
    description: "Bytes that all accounts of one upload service may keep",
  }),
  http_file_share_expires_after: option(types.duration, {
    default: "1w",
    description: "How long an uploaded file is kept",
  }),
  http_file_share_slot_lifetime: option(types.duration, {
    default: "10min",
    description: "How soon after asking for a slot a client must begin its upload",
    serverWide: true,
  }),
  http_file_share_allowed_file_types: option(types.list(types.string), {
    default: [],
    description: 'The only types that may be uploaded, as in `["image/*"]`; empty for all',
  }),
  http_file_share_safe_file_types: option(types.list(types.string), {
    default: ["image/*", "video/*", "audio/*", "text/plain"],
    description: "The types that a browser shows in place of saving; never pages, scripts or SVG",
  }),
  http_file_share_access: option(types.list(types.jid), {
    default: [],
    description: "The only accounts and domains that may upload; empty for the host's accounts",
  }),
};
