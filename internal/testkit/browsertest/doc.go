// Package browsertest drives a headless Chromium with chromedp, for tests of pages. The browser can
// resolve no name, and does no networking of its own.
//
// It needs the build tag "browser", so other builds neither download nor compile chromedp. It
// imports nothing of this module.
package browsertest
