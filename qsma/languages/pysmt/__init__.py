"""pySMT: conversion both ways, and registration as one of its solvers."""
